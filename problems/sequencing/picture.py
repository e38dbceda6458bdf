"""Draws a plan: its Pareto front, and its most balanced sequence."""

import numpy as np

from packbench.problems import svg
from packbench.problems.contract import Front
from packbench.problems.sequencing.front_chart import front_chart
from packbench.problems.sequencing.instance import Instance
from packbench.problems.sequencing.objectives import objective_values
from packbench.problems.sequencing.plan import Plan, Point
from packbench.problems.sequencing.strip import MAX_CARS_DRAWN, MAX_LANES, Strip

_WIDTH, _TOP = 1000, 64


def picture(instance: Instance, plan: Plan, title: str) -> str:
    names = [objective.replace("_", " ") for objective in instance.objectives]
    front = tuple(_values(instance, point) for point in plan)
    chosen = _most_balanced(front)
    values = zip(names, front[chosen], strict=True)
    scores = " · ".join(f"{name} {svg.figure(value)}" for name, value in values)
    facts = f"{instance.size:,} cars"
    if instance.size > MAX_CARS_DRAWN:
        facts += f" (the first {MAX_CARS_DRAWN:,} are drawn)"
    if len(instance.options) > MAX_LANES:
        facts += f" · the first {MAX_LANES} of {len(instance.options)} options"
    parts: list[str] = []
    top: float = _TOP
    if len(plan) > 1:
        facts += f" · {len(plan):,} points on the Pareto front"
        parts, top = front_chart(names, front, chosen, top, _WIDTH)
        caption = f"Point {chosen + 1}, the most balanced (ringed): {scores}"
        parts.append(svg.text(20, top + 14, caption, 13, font_weight="bold"))
        top += 30
    else:
        facts += f" · {scores}"
    day = [instance.by_id[name] for name in plan[chosen].sequence]
    strip, bottom = Strip(instance, day, _WIDTH).draw(top)
    return svg.page(_WIDTH, bottom, [svg.heading(title, facts), *parts, *strip])


def _values(instance: Instance, point: Point) -> tuple[float, ...]:
    if point.objectives is not None:
        return point.objectives
    day = [instance.by_id[name] for name in point.sequence]
    return tuple(map(float, objective_values(instance, day)))


def _most_balanced(front: Front) -> int:
    """Finds the point nearest to the best of every objective, with each scaled by its range."""
    ranges = np.ptp(front, axis=0)
    scaled = (front - np.min(front, axis=0)) / np.where(ranges > 0, ranges, 1)
    return int(np.linalg.norm(scaled, axis=1).argmin())
