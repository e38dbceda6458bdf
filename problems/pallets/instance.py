"""Defines a pallet loading instance, and the rules that it must meet."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from packbench.problems.errors import InputError, shown, unknown
from packbench.problems.fields import Fields, as_plain

Size = tuple[Fraction, Fraction, Fraction]

INSTANCE_KEYS = ("mode", "pallets", "boxes", "fill_factor", "support", "goal")
GOALS = ("cost", "fill")
DIMENSIONS = ("length", "width", "height")
MAX_BOXES = {"stacked": 100_000, "volume": 1_000_000}
MAX_BOX_TYPES = 10_000
MAX_PALLET_TYPES = 100
SMALLEST_NUMBER = 1e-9

_PALLET_KEYS = (*DIMENSIONS, "max_weight", "cost", "quantity")
_BOX_KEYS = (*DIMENSIONS, "weight", "quantity", "vertical", "stackable", "max_load", "value")

# Lengths and weights keep this many digits of the largest limit. That absorbs the noise in
# 304.79999999999995, and any sum of them survives a file that holds floats.
_DIGITS = 14
# A length must keep this many steps of that resolution, or rounding would distort it.
_MIN_STEPS = 10_000


@dataclass(frozen=True)
class Pallet:
    id: str
    size: Size
    """The deck's length and width, and the greatest height of a load."""
    max_weight: Fraction | None
    cost: Fraction
    quantity: int | None = None
    """How many such pallets exist, or None for any number."""

    @cached_property
    def volume(self) -> Fraction:
        return self.size[0] * self.size[1] * self.size[2]

    def bears(self, weight: Fraction) -> bool:
        return self.max_weight is None or weight <= self.max_weight


@dataclass(frozen=True)
class Box:
    id: str
    size: Size
    weight: Fraction
    quantity: int
    vertical: tuple[str, ...]
    """The dimensions that may point up."""
    stackable: bool = True
    """Whether another box may stand on its top face."""
    max_load: Fraction | None = None
    """The greatest weight that may rest on it, or None for any."""
    stated_value: Fraction | None = None

    @property
    def value(self) -> Fraction:
        """Returns what it costs to leave the box behind, which is its volume by default."""
        return self.volume if self.stated_value is None else self.stated_value

    @cached_property
    def volume(self) -> Fraction:
        return self.size[0] * self.size[1] * self.size[2]

    @cached_property
    def poses(self) -> tuple[Size, ...]:
        """Returns its distinct extents along x, y and z. It may always turn about the vertical."""
        poses = []
        for up in map(DIMENSIONS.index, self.vertical):
            first, second = (side for axis, side in enumerate(self.size) if axis != up)
            poses += [(first, second, self.size[up]), (second, first, self.size[up])]
        return tuple(dict.fromkeys(poses))


@dataclass(frozen=True, eq=False)
class Instance:
    mode: str
    pallets: tuple[Pallet, ...]
    boxes: tuple[Box, ...]
    fill_factor: Fraction
    support: Fraction
    resolution: Fraction
    """Every length is a whole multiple of this, and positions are read to the nearest one."""
    unit: str = ""
    goal: str = "cost"
    """Under `cost` every box is loaded. Under `fill` boxes may stay behind."""

    @property
    def has_load_limits(self) -> bool:
        """Returns whether some box limits what may rest on it. Volume mode has no such limits."""
        limited = (not box.stackable or box.max_load is not None for box in self.boxes)
        return self.mode == "stacked" and any(limited)

    def capacity(self, pallet: Pallet) -> Fraction:
        """Returns the box volume that the pallet may hold."""
        return pallet.volume * (self.fill_factor if self.mode == "volume" else 1)

    def has_room(self, pallet: Pallet, box: Box) -> bool:
        if self.mode == "volume":
            return box.volume <= self.capacity(pallet)
        length, width, height = pallet.size
        return any(dx <= length and dy <= width and dz <= height for dx, dy, dz in box.poses)


def size_label(size: tuple[Fraction | float, ...]) -> str:
    return " × ".join(str(as_plain(side)) for side in size)


def read_instance(fields: Fields) -> Instance:
    mode = fields.choice("mode", tuple(MAX_BOXES), "stacked")
    for key, limit in (("pallets", MAX_PALLET_TYPES), ("boxes", MAX_BOX_TYPES)):
        if (listed := len(fields.array(key))) > limit:
            raise InputError(f"{key} lists {listed:,} types; the limit is {limit:,}")
    pallet_items = list(fields.items("pallets", "pallet", _PALLET_KEYS))
    box_items = list(fields.items("boxes", "box", _BOX_KEYS))
    resolution = _resolution(
        [_positive(item, key) for _, item in pallet_items for key in DIMENSIONS]
    )
    weight_step = _resolution(
        [_positive(item, "max_weight") for _, item in pallet_items if item.has("max_weight")]
    )
    boxes = [_read_box(name, item, resolution, weight_step) for name, item in box_items]
    pallets = [_read_pallet(name, item, resolution, weight_step) for name, item in pallet_items]
    instance = Instance(
        mode=mode,
        pallets=tuple(pallet for pallet in pallets if pallet.quantity != 0),
        boxes=tuple(box for box in boxes if box.quantity),
        fill_factor=fields.exact("fill_factor", 0.8, above=0, at_most=1),
        support=fields.exact("support", 0.75, at_least=0, at_most=1),
        resolution=resolution,
        unit=fields.text("unit", ""),
        goal=fields.choice("goal", GOALS, "cost"),
    )
    if not 0 < (count := sum(box.quantity for box in boxes)) <= MAX_BOXES[mode]:
        raise InputError(
            f"the quantities add up to {count:,}; {mode} mode takes 1 to {MAX_BOXES[mode]:,} boxes"
        )
    if not instance.pallets:
        raise InputError("every pallet has a quantity of 0")
    if instance.goal == "fill":
        _refuse_unlimited_pallets(instance)
    else:
        for box in instance.boxes:
            _refuse_misfit(instance, box)
        _refuse_short_supply(instance)
    return instance


def _positive(item: Fields, key: str) -> Fraction:
    item.number(key, above=0)
    return item.exact(key, at_least=SMALLEST_NUMBER)


def _resolution(limits: list[Fraction]) -> Fraction:
    return Fraction(10) ** (math.floor(math.log10(max(limits, default=1))) + 1 - _DIGITS)


def _rounded(value: Fraction, step: Fraction) -> Fraction:
    return round(value / step) * step


def _read_size(item: Fields, resolution: Fraction) -> Size:
    length, width, height = sides = [_positive(item, key) for key in DIMENSIONS]
    for key, side in zip(DIMENSIONS, sides, strict=True):
        if side < _MIN_STEPS * resolution and side % resolution:
            raise item.error(f"{key} is too small beside the largest pallet to be kept exactly")
    return _rounded(length, resolution), _rounded(width, resolution), _rounded(height, resolution)


def _read_pallet(name: str, item: Fields, resolution: Fraction, weight_step: Fraction) -> Pallet:
    size = _read_size(item, resolution)
    limit = _rounded(item.exact("max_weight"), weight_step) if item.has("max_weight") else None
    cost = _positive(item, "cost") if item.has("cost") else size[0] * size[1]
    quantity = item.whole("quantity", at_least=0) if item.has("quantity") else None
    return Pallet(name, size, limit, cost, quantity)


def _read_box(name: str, item: Fields, resolution: Fraction, weight_step: Fraction) -> Box:
    vertical = [str(word).strip().lower() for word in item.array("vertical", ["height"])]
    if not vertical:
        raise item.error("vertical is empty; list the dimensions that may point up")
    for word in vertical:
        if word not in DIMENSIONS:
            raise item.error(str(unknown("vertical dimension", word, DIMENSIONS)))
    return Box(
        name,
        _read_size(item, resolution),
        _rounded(item.exact("weight", 0, at_least=0), weight_step),
        item.whole("quantity", 1, at_least=0),
        tuple(word for word in DIMENSIONS if word in vertical),
        item.flag("stackable", True),
        item.exact("max_load", at_least=0) if item.has("max_load") else None,
        item.exact("value", at_least=0) if item.has("value") else None,
    )


def _refuse_unlimited_pallets(instance: Instance) -> None:
    for pallet in instance.pallets:
        if pallet.quantity is None:
            raise InputError(
                f"pallet {shown(pallet.id)} has no quantity; goal fill needs to know how many "
                "of each pallet there are to fill"
            )


def too_few_pallets(cause: str) -> InputError:
    return InputError(
        f"there are too few pallets: {cause}. Add pallets, or load the most valuable boxes "
        "with --with goal=fill"
    )


def _refuse_short_supply(instance: Instance) -> None:
    """Refuses an order that has more volume or weight than all the pallets together can take."""
    if any(pallet.quantity is None for pallet in instance.pallets):
        return
    supply = [(pallet, pallet.quantity or 0) for pallet in instance.pallets]
    volume = sum(box.volume * box.quantity for box in instance.boxes)
    if volume > (room := sum(instance.capacity(pallet) * count for pallet, count in supply)):
        raise too_few_pallets(
            f"the boxes' volume is {as_plain(volume)}, and the pallets hold {as_plain(room)}"
        )
    if all(pallet.max_weight for pallet in instance.pallets):
        weight = sum(box.weight * box.quantity for box in instance.boxes)
        if weight > (limit := sum((pallet.max_weight or 0) * count for pallet, count in supply)):
            raise too_few_pallets(
                f"the boxes weigh {as_plain(weight)}, and the pallets bear {as_plain(limit)}"
            )


def _refuse_misfit(instance: Instance, box: Box) -> None:
    limits = []
    for pallet in instance.pallets:
        if instance.has_room(pallet, box):
            if pallet.bears(box.weight):
                return
            limits.append(pallet.max_weight or Fraction(0))
    if limits:
        cause = (
            f"it weighs {as_plain(box.weight)}, and the pallets with room for it "
            f"bear at most {as_plain(max(limits))}"
        )
    elif instance.mode == "volume":
        capacity = max(map(instance.capacity, instance.pallets))
        cause = (
            f"its volume is {as_plain(box.volume)}, and at a fill factor of "
            f"{as_plain(instance.fill_factor)} a pallet holds at most {as_plain(capacity)}"
        )
    else:
        largest = max(instance.pallets, key=lambda pallet: pallet.volume)
        cause = (
            f"it is {size_label(box.size)} with its {' or '.join(box.vertical)} up, "
            f"and the largest pallet takes {size_label(largest.size)}"
        )
    raise InputError(f"box {shown(box.id)} fits no pallet: {cause}")
