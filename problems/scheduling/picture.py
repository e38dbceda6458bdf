"""Draws a Gantt chart, which has a row for each machine and a block for each group."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import islice

from packbench.problems import svg
from packbench.problems.notation import as_label
from packbench.problems.scheduling.instance import Instance
from packbench.problems.scheduling.schedule import Schedule, batches

_WIDTH, _BORDER, _LEFT, _RIGHT, _TOP, _ROW, _BLOCK = 1000, 20, 64, 90, 84, 26, 21
_SPAN = _WIDTH - _LEFT - _RIGHT
_LETTER = 6.2
_CLOCK_STEPS = (10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600)
_SETUP = "#aab4be"
_KEY_COLUMNS, _KEY_ENTRIES, _KEY_ROW = 4, 40, 20
# More than this is unreadable; the CSV export has everything.
_MAX_MACHINES, _MAX_BLOCKS = 200, 150
# Jobs narrower than this many pixels are not marked off inside their block.
_NARROWEST = 6


def picture(instance: Instance, schedule: Schedule, title: str) -> str:
    colours = {name: svg.colour(index) for index, name in enumerate(instance.groups)}
    loads = [instance.load(jobs) for jobs in schedule]
    makespan, shown = max(loads), schedule[:_MAX_MACHINES]
    span = float(makespan) or 1.0
    bottom = _TOP + len(shown) * _ROW
    jobs_in_all = sum(group.quantity for group in instance.groups.values())
    facts = [
        f"makespan {as_label(makespan, instance.notation, instance.unit)}",
        f"{jobs_in_all:,} jobs on {instance.machines:,} machines",
        f"{float(instance.job_time) / (span * instance.machines):.2%} busy",
    ]
    if instance.setups:
        facts.append("setups are grey")
    if len(shown) < len(schedule):
        facts.append(f"the first {len(shown)} machines are shown")
    shapes = [svg.heading(title, " · ".join(facts)), *_axis(instance, span, bottom)]
    for index, (jobs, load) in enumerate(zip(shown, loads, strict=False)):
        top = _TOP + index * _ROW
        shapes.append(svg.text(_LEFT - 8, top + 15, f"M{index + 1}", text_anchor="end"))
        shapes += _row(instance, jobs, top, span, colours)
        ink = svg.ALERT if load == makespan else svg.MUTED
        shapes.append(svg.text(_LEFT + _SPAN + 8, top + 15, _short(instance, load), fill=ink))
    end = _LEFT + _SPAN
    shapes.append(svg.element("path", d=f"M{end},{_TOP - 6}V{bottom}", stroke=svg.ALERT))
    key = list(_key(instance, colours))
    for index, entry in enumerate(key):
        row, column = divmod(index, _KEY_COLUMNS)
        x = _BORDER + column * (_WIDTH - 2 * _BORDER) // _KEY_COLUMNS
        place = f"translate({x} {bottom + 14 + row * _KEY_ROW})"
        shapes.append(svg.element("g", entry, transform=place))
    return svg.page(_WIDTH, bottom + 24 + math.ceil(len(key) / _KEY_COLUMNS) * _KEY_ROW, shapes)


def _short(instance: Instance, time: Fraction | float) -> str:
    """Returns a time in the user's notation, or else with at most six digits."""
    notation = instance.notation
    return svg.figure(float(time)) if notation == "decimal" else as_label(time, notation)


def _axis(instance: Instance, span: float, bottom: int) -> Iterator[str]:
    power = 10.0 ** math.floor(max(math.log10(span) - 1, -300))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if span <= 10 * power * factor)
    if instance.notation.startswith("h:") and step >= 10:
        step = next((each for each in _CLOCK_STEPS if span <= 10 * each), 3600 * (step // 3600 + 1))
    for tick in range(int(span / step) + 1):
        x = _LEFT + tick * step / span * _SPAN
        yield svg.element("path", d=f"M{x:.2f},{_TOP - 6}V{bottom}", stroke="#d5dbe1")
        time = _short(instance, round(tick * step, 9) if step > 1e-6 else tick * step)
        yield svg.text(x, _TOP - 10, time, 11, text_anchor="middle", fill=svg.MUTED)


def _row(
    instance: Instance,
    assigned: Mapping[str, int],
    top: int,
    span: float,
    colours: Mapping[str, str],
) -> Iterator[str]:
    def block(start: float, end: float, fill: str, hint: str, texts: list[str], jobs: int) -> str:
        x, width = _LEFT + start / span * _SPAN, (end - start) / span * _SPAN
        frame = {"x": x, "y": top, "width": width, "height": _BLOCK, "stroke_width": 0.6}
        drawn = svg.element("rect", svg.tooltip(hint), fill=fill, stroke=svg.INK, **frame)
        if jobs > 1 and width / jobs >= _NARROWEST:
            marks = (f"M{x + job * width / jobs:.2f},{top + _BLOCK}v-4" for job in range(1, jobs))
            drawn += svg.element("path", d="".join(marks), stroke=svg.INK, stroke_width=0.6)
        for text in texts:
            if _LETTER * len(text) + 4 <= width:
                return drawn + svg.text(x + width / 2, top + 14, text, 11, text_anchor="middle")
        return drawn

    def period(start: Fraction, end: Fraction) -> str:
        return f"{as_label(start, instance.notation)} to {as_label(end, instance.notation)}"

    work = list(batches(instance, assigned))
    for group, jobs, setup_start, end, setup in work[:_MAX_BLOCKS]:
        start = setup_start + setup
        if setup:
            hint = f"setup for {group.id}: {period(setup_start, start)}"
            yield block(float(setup_start), float(start), _SETUP, hint, [], 1)
        texts = [f"{group.id} × {jobs:,}", f"× {jobs:,}"] if jobs > 1 else [group.id]
        hint = f"{texts[0]}: {period(start, end)}"
        yield block(float(start), float(end), colours[group.id], hint, texts, jobs)
    if rest := work[_MAX_BLOCKS:]:
        hint = f"{len(rest):,} more groups"
        yield block(float(rest[0].start), float(rest[-1].end), svg.STOCK, hint, [hint], 1)


def _key(instance: Instance, colours: Mapping[str, str]) -> Iterator[str]:
    for name, time, quantity in islice(instance.groups.values(), _KEY_ENTRIES):
        text = f"{svg.shortened(name, 20)}: {quantity:,} × {_short(instance, time)}"
        if name in instance.setups:
            text += f" + {_short(instance, instance.setups[name])}"
        yield svg.element("rect", width=12, height=12, fill=colours[name]) + svg.text(18, 11, text)
    if (more := len(instance.groups) - _KEY_ENTRIES) > 0:
        yield svg.text(0, 11, f"and {more:,} more", fill=svg.MUTED)
