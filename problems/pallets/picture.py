"""Draws a plan: stacked loads in 3D with their loading order, volume loads as bars."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from packbench.problems import svg
from packbench.problems.pallets.instance import Box, Instance, Pallet
from packbench.problems.pallets.isometric import IsometricView, extent
from packbench.problems.pallets.load_figures import LoadFigures, left_behind, load_figures
from packbench.problems.pallets.plan import Load, Plan

_WIDTH, _BORDER, _TOP = 1200, 20, 72
_INNER = _WIDTH - 2 * _BORDER
_TALLEST_VIEW, _GUTTER = 380, 28
# Up to this many different loads are each drawn in stages, which shows the boxes inside.
_MAX_STAGED, _BOXES_PER_STAGE = 12, 5
# Past these, a picture is too slow to open.
_MAX_LOADS, _MAX_BOXES = 400, 20_000
_LEGEND_COLUMNS, _LEGEND_ENTRIES, _LEGEND_ROW = 4, 40, 20


class _Group(NamedTuple):
    """Pallets with the same load."""

    load: Load
    pallet: Pallet
    numbers: list[int]
    caption: str
    facts: str
    figures: LoadFigures


def picture(instance: Instance, plan: Plan, title: str) -> str:
    groups = _groups(instance, plan)
    colours = {box.id: svg.colour(index) for index, box in enumerate(instance.boxes)}
    draw = _stacks if instance.mode == "stacked" else _bars
    drawing, bottom = draw(instance, groups, colours) if groups else ([], _TOP)
    if omitted := len(plan) - sum(len(group.numbers) for group in groups):
        note = f"{omitted:,} more pallets are not drawn; the plan's file lists them"
        drawing.append(svg.text(_BORDER, bottom + 10, note, 13, fill=svg.MUTED))
        bottom += 24
    used = Counter(load.pallet for load in plan)
    cost = sum(pallet.cost * used[pallet.id] for pallet in instance.pallets)
    room = sum(pallet.volume * used[pallet.id] for pallet in instance.pallets)
    behind = left_behind(instance, plan)
    loaded = [(box, box.quantity - behind.get(box.id, 0)) for box in instance.boxes]
    volume = sum(box.volume * count for box, count in loaded)
    score = f"cost {svg.figure(float(cost))}"
    if instance.goal == "fill":
        value = sum(box.value * behind.get(box.id, 0) for box in instance.boxes)
        staying = _counted(sum(behind.values()), "box", "boxes")
        score = f"{staying} left behind, of value {svg.figure(float(value))}"
    facts = (
        f"{score} · {_counted(len(plan), 'pallet', 'pallets')} · "
        f"{_counted(sum(count for _, count in loaded), 'box', 'boxes')} loaded · "
        f"{float(volume / (room or 1)):.1%} full"
    )
    if instance.mode == "stacked":
        facts += " · numbers give the loading order"
    if instance.has_load_limits and not all(box.stackable for box in instance.boxes):
        facts += " · a cross marks a top that must stay free"
    rows = -(-min(len(colours), _LEGEND_ENTRIES + 1) // _LEGEND_COLUMNS)
    return svg.page(
        _WIDTH,
        bottom + rows * _LEGEND_ROW + _BORDER,
        [svg.heading(title, facts), *drawing, *_legend(instance, colours, behind, bottom + 6)],
    )


def _counted(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"


def _groups(instance: Instance, plan: Plan) -> list[_Group]:
    numbers: dict[object, list[int]] = {}
    for number, load in enumerate(plan, 1):
        numbers.setdefault(load.key, []).append(number)
    pallets = {pallet.id: pallet for pallet in instance.pallets}
    boxes = {box.id: box for box in instance.boxes}
    groups: list[_Group] = []
    drawn = 0
    for same in list(numbers.values())[:_MAX_LOADS]:
        load = plan[same[0] - 1]
        pallet = pallets[load.pallet]
        figures = load_figures(boxes, load)
        others = f" and {len(same) - 1:,} alike" if len(same) > 1 else ""
        facts = _counted(figures.boxes, "box", "boxes")
        facts += f" · {float(figures.volume / pallet.volume):.0%} full"
        if weight := figures.weight:
            limit = f" of {svg.figure(float(pallet.max_weight))}" if pallet.max_weight else ""
            facts += f" · weight {svg.figure(float(weight))}{limit}"
        caption = svg.shortened(f"Pallet {same[0]}{others}: {pallet.id}", 40)
        groups.append(_Group(load, pallet, same, caption, facts, figures))
        if (drawn := drawn + len(load.placements or ())) > _MAX_BOXES:
            break
    return groups


def _captions(group: _Group, left: float, top: float) -> list[str]:
    captions = [
        svg.text(left, top + 13, group.caption, 13, font_weight="bold"),
        svg.text(left, top + 29, group.facts, 12, fill=svg.MUTED),
    ]
    if (height := group.figures.height) and (centre := group.figures.centre_of_gravity):
        point = ", ".join(svg.figure(float(f"{each:.4g}")) for each in centre)
        line = f"height {svg.figure(height)} · centre of gravity ({point})"
        captions.append(svg.text(left, top + 44, line, 12, fill=svg.MUTED))
    return captions


def _stacks(
    instance: Instance, groups: list[_Group], colours: dict[str, str]
) -> tuple[list[str], float]:
    wide, tall = map(max, zip(*(extent(group.pallet) for group in groups), strict=True))
    columns = 4 if wide < 1.1 * tall else 3
    cell = _INNER / columns
    scale = min((cell - _GUTTER) / wide, _TALLEST_VIEW / tall)
    row_height = tall * scale + 91
    unstackable = {box.id for box in instance.boxes if not box.stackable}
    drawing: list[str] = []
    place = 0
    for group in groups:
        placements = group.load.placements or ()
        staged = len(groups) <= _MAX_STAGED and len(placements) <= _MAX_BOXES // columns
        stages = max(1, min(columns, len(placements) // _BOXES_PER_STAGE)) if staged else 1
        if place % columns + stages > columns:
            place += -place % columns
        for stage in range(stages):
            row, column = divmod(place, columns)
            left, top = _BORDER + column * cell, _TOP + row * row_height
            first, end = (len(placements) * part // stages for part in (stage, stage + 1))
            width, height = (side * scale for side in extent(group.pallet))
            view = IsometricView(group.pallet, left, top + 53 + tall * scale - height, scale)
            drawing.append(view.draw(placements[:end], first, colours, unstackable))
            if stage == 0:
                drawing += _captions(group, left, top)
            if stages > 1:
                x, y, label = left + width / 2, top + row_height - 15, f"boxes {first + 1} to {end}"
                drawing.append(svg.text(x, y, label, fill=svg.MUTED, text_anchor="middle"))
            place += 1
    return drawing, _TOP + -(-place // columns) * row_height


def _bars(
    instance: Instance, groups: list[_Group], colours: dict[str, str]
) -> tuple[list[str], float]:
    """Draws each pallet's volume as a bar, with a dashed mark at the fill factor."""
    start, height, pitch = 310, 30, 42
    scale = (_WIDTH - _BORDER - start) / max(group.pallet.volume for group in groups)
    volumes = {box.id: box.volume for box in instance.boxes}
    drawing: list[str] = []
    for row, group in enumerate(groups):
        top = _TOP + row * pitch
        whole = float(group.pallet.volume * scale)
        drawing += _captions(group, _BORDER, top)
        drawing.append(
            svg.element("rect", x=start, y=top, width=whole, height=height, fill=svg.STOCK)
        )
        lots = [(name, count) for name, count in group.load.counts.items() if count]
        widths = [float(volumes[name] * count * scale) for name, count in lots]
        for (name, count), width, end in zip(lots, widths, accumulate(widths), strict=True):
            label = f"{name} × {count}"
            shape = {"x": start + end - width, "y": top, "width": width, "height": height}
            drawing.append(
                svg.element("rect", svg.tooltip(label), **shape, fill=colours[name], stroke="white")
            )
            if fitting := [each for each in (label, str(count)) if 7 * len(each) + 4 < width]:
                middle = start + end - width / 2
                drawing.append(svg.text(middle, top + 19, fitting[0], text_anchor="middle"))
        mark = f"M{start + whole * float(instance.fill_factor):.1f},{top - 3}v{height + 6}"
        drawing.append(svg.element("path", d=mark, stroke=svg.INK, stroke_dasharray="3 2"))
    return drawing, _TOP + len(groups) * pitch


def _legend(
    instance: Instance, colours: dict[str, str], behind: dict[str, int], top: float
) -> Iterator[str]:
    listed = instance.boxes[:_LEGEND_ENTRIES]
    spots = [
        (_BORDER + column * _INNER / _LEGEND_COLUMNS, top + row * _LEGEND_ROW)
        for row, column in (divmod(index, _LEGEND_COLUMNS) for index in range(len(listed) + 1))
    ]
    for box, (x, y) in zip(listed, spots, strict=False):
        yield svg.element("rect", x=x, y=y, width=12, height=12, fill=colours[box.id])
        yield svg.text(x + 18, y + 11, _legend_entry(instance, box, behind.get(box.id, 0)))
    if more := len(instance.boxes) - len(listed):
        yield svg.text(spots[-1][0], spots[-1][1] + 11, f"and {more:,} more", fill=svg.MUTED)


def _legend_entry(instance: Instance, box: Box, behind: int) -> str:
    facts = f" × {box.quantity - behind:,}"
    if behind:
        facts += f", {behind:,} left behind"
    if instance.mode == "stacked" and not box.stackable:
        facts += ", not stackable"
    elif instance.mode == "stacked" and box.max_load is not None:
        facts += f", bears {svg.figure(float(box.max_load))}"
    return svg.shortened(box.id, min(34, max(10, 44 - len(facts)))) + facts
