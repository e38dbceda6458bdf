"""Reads a sequencing instance, and refuses one that breaks the format's rules."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from packbench.problems.errors import InputError, shown, unknown
from packbench.problems.fields import Fields
from packbench.problems.sequencing.line import Line, read_line

INSTANCE_KEYS = (
    *("cars", "options", "previous_cars", "paint_batch_limit", "paint_batch_rule"),
    *("line", "objectives", "ranked"),
)
MAX_CARS = 100_000
MAX_OPTIONS = 256
MAX_COLOURS = 1000
LONGEST_WINDOW = 10_000
MAX_CAR_STATIONS = 2_000_000

_RANK_WEIGHTS = (10**6, 10**3, 1)
_CAR_KEYS = ("quantity", "colour", "options", "model")


class Objective(StrEnum):
    COLOUR_CHANGES = "colour_changes"
    UTILITY_WORK = "utility_work"
    VIOLATING_CARS = "violating_cars"
    HIGH_PRIORITY_EXCESS = "high_priority_excess"
    LOW_PRIORITY_EXCESS = "low_priority_excess"
    VIOLATED_WINDOWS = "violated_windows"


@dataclass(frozen=True)
class Option:
    """At most `p` of any `q` consecutive cars should have it."""

    id: str
    p: int
    q: int
    priority: str = "high"

    @property
    def label(self) -> str:
        return f"{self.id} {self.p}/{self.q}{' (low)' if self.priority == 'low' else ''}"


@dataclass(frozen=True)
class Car:
    id: str
    quantity: int
    colour: str
    options: frozenset[str]
    model: str


@dataclass(frozen=True, eq=False)
class Instance:
    cars: tuple[Car, ...]
    objectives: tuple[Objective, ...]
    options: tuple[Option, ...] = ()
    previous_cars: tuple[Car, ...] = ()
    """The day before ended with these cars, one for each position and the latest last."""
    paint_batch_limit: int | None = None
    paint_batch_rule: str = "purge"
    line: Line | None = None
    ranked: bool = False

    @cached_property
    def size(self) -> int:
        """Returns the number of cars in the day."""
        return sum(car.quantity for car in self.cars)

    @cached_property
    def by_id(self) -> dict[str, Car]:
        return {car.id: car for car in self.cars}

    @cached_property
    def colours(self) -> Counter[str]:
        """Returns how many cars of the day have each colour."""
        return Counter(car.colour for car in self.cars for _ in range(car.quantity))

    @property
    def hard_paint_limit(self) -> int | None:
        return self.paint_batch_limit if self.paint_batch_rule == "hard" else None

    @property
    def rank_weights(self) -> tuple[int, ...]:
        """Returns each objective's weight in the single value of a ranked instance."""
        return (1,) if len(self.objectives) == 1 else _RANK_WEIGHTS[: len(self.objectives)]

    def options_of(self, objective: Objective) -> tuple[Option, ...]:
        """Returns the options that an objective counts."""
        priorities = {
            Objective.VIOLATING_CARS: ("high", "low"),
            Objective.VIOLATED_WINDOWS: ("high", "low"),
            Objective.HIGH_PRIORITY_EXCESS: ("high",),
            Objective.LOW_PRIORITY_EXCESS: ("low",),
        }.get(objective, ())
        return tuple(option for option in self.options if option.priority in priorities)


def read_instance(fields: Fields) -> Instance:
    options = _read_options(fields)
    items = dict(fields.items("cars", "car", _CAR_KEYS))
    cars = {name: _read_car(name, item, options) for name, item in items.items()}
    _at_most(sum(car.quantity for car in cars.values()), MAX_CARS, "cars")
    line = None
    if fields.has("line"):
        models = dict.fromkeys(item.text("model") for item in items.values())
        stations = Fields(fields.get("line"), None, "line").array("stations", [])
        pairs = len(stations) * sum(car.quantity for car in cars.values())
        _at_most(pairs, MAX_CAR_STATIONS, "pairs of a car and a station")
        line = read_line(fields.get("line"), models)
    limited = fields.has("paint_batch_limit")
    instance = Instance(
        cars=tuple(cars.values()),
        objectives=_read_objectives(fields),
        options=tuple(options.values()),
        previous_cars=_read_previous_cars(fields, cars, options),
        paint_batch_limit=fields.whole("paint_batch_limit", at_least=1) if limited else None,
        paint_batch_rule=fields.choice("paint_batch_rule", ("purge", "hard"), "purge"),
        line=line,
        ranked=fields.flag("ranked", False),
    )
    _validate_objectives(instance)
    _validate_paint(instance)
    return instance


def _read_options(fields: Fields) -> dict[str, Option]:
    _at_most(len(fields.array("options", [])), MAX_OPTIONS, "options")
    options = {}
    for name, item in fields.items("options", "option", ("p", "q", "priority"), []):
        p, q = item.whole("p", at_least=0), item.whole("q", at_least=1, at_most=LONGEST_WINDOW)
        if p > q:
            raise item.error(f"p is {p}, above its q of {q}; the rule is at most p of any q cars")
        options[name] = Option(name, p, q, item.choice("priority", ("high", "low"), "high"))
    return options


def _read_car(name: str, item: Fields, options: Mapping[str, Option]) -> Car:
    wanted = [str(option) for option in item.array("options", [])]
    for option in wanted:
        if option not in options:
            raise item.error(str(unknown("option", option, options)))
    quantity = item.whole("quantity", 1, at_least=1)
    return Car(name, quantity, item.text("colour", ""), frozenset(wanted), item.text("model", ""))


def _read_previous_cars(
    fields: Fields, cars: Mapping[str, Car], options: Mapping[str, Option]
) -> tuple[Car, ...]:
    """Each is written like a car, with its id optional, or as the id of one of the day's cars."""
    previous: list[Car] = []
    for position, entry in enumerate(fields.array("previous_cars", []), 1):
        place = f"previous car {position}"
        if isinstance(entry, str):
            if entry not in cars:
                raise InputError(f"{place}: {unknown('car', entry, cars)}")
            car, copies = cars[entry], 1
        else:
            item = Fields(entry, ("id", *_CAR_KEYS), place)
            car = _read_car(item.text("id", place), item, options)
            copies = car.quantity
        _at_most(len(previous) + copies, MAX_CARS, "previous cars")
        previous += [car] * copies
    return tuple(previous)


def _read_objectives(fields: Fields) -> tuple[Objective, ...]:
    known = [objective.value for objective in Objective]
    names = [str(name).strip().lower() for name in fields.array("objectives")]
    if not names:
        raise InputError(f"objectives is empty; choose from {', '.join(known)}")
    for position, name in enumerate(names):
        if name not in known:
            raise unknown("objective", name, known)
        if name in names[:position]:
            raise InputError(f"the objective {name} is listed twice")
    return tuple(map(Objective, names))


def _validate_objectives(instance: Instance) -> None:
    if Objective.UTILITY_WORK in instance.objectives and instance.line is None:
        raise InputError("the objective utility_work needs a line, as in --with line=line.json")
    if instance.ranked:
        _at_most(len(instance.objectives), len(_RANK_WEIGHTS), "ranked objectives")


def _validate_paint(instance: Instance) -> None:
    _at_most(len(instance.colours), MAX_COLOURS, "colours")
    limit = instance.hard_paint_limit
    if limit or Objective.COLOUR_CHANGES in instance.objectives:
        cars = (*instance.cars, *instance.previous_cars[-1:])
        unpainted = [car for car in cars if not car.colour]
        if 0 < len(unpainted) < len(cars):
            raise InputError(f"car {shown(unpainted[0].id)} has no colour, but other cars do")
    colour, count = instance.colours.most_common(1)[0]
    others = instance.size - count
    if limit and count > limit * (others + 1):
        raise InputError(
            f"the hard paint_batch_limit of {limit} cannot be met: the {count:,} cars of colour "
            f"{shown(colour)} need {(count - 1) // limit:,} of other colours between them, "
            f"and the day has {others:,}"
        )


def _at_most(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(f"it has {count:,} {things}; the limit is {limit:,}")
