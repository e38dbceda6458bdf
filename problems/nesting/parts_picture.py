"""Draws the parts of an instance, so that a user can see what was read from a drawing."""

import math
from collections.abc import Iterator

import numpy as np

from packbench.problems import svg
from packbench.problems.nesting.curves import Curve, control_points, split
from packbench.problems.nesting.instance import Instance, Part
from packbench.problems.nesting.picture import View

# These sizes are in pixels.
_WIDTH, _BORDER, _TOP, _GUTTER, _CAPTION, _LETTER = 1000, 20, 70, 16, 34, 6.5
_MAX_COLUMNS, _MAX_PARTS = 6, 300


def parts_picture(instance: Instance, title: str) -> str:
    """Returns SVG with each part in a cell of its own. Material is filled, and marks are red."""
    parts = instance.parts[:_MAX_PARTS]
    columns = min(_MAX_COLUMNS, max(2, math.ceil(math.sqrt(1.5 * len(parts)))))
    pitch = (_WIDTH - 2 * _BORDER + _GUTTER) / columns
    elements, top = [], float(_TOP)
    for first in range(0, len(parts), columns):
        row = parts[first : first + columns]
        sizes = [np.ptp(part.outline, axis=0) for part in row]
        scales = [(pitch - _GUTTER) / max(length, 1.3 * width) for length, width in sizes]
        for column, (part, (length, width), scale) in enumerate(
            zip(row, sizes, scales, strict=True)
        ):
            left, (x, y) = _BORDER + column * pitch, part.outline.min(axis=0)
            name = f"{svg.shortened(part.id, int(pitch / _LETTER) - 8)} × {part.quantity}"
            size = f"{length:.5g} × {width:.5g} {instance.unit}"
            elements += [
                svg.text(left, top + 11, name),
                svg.text(left, top + 26, size, 11, fill=svg.MUTED),
            ]
            view = View(scale, left - x * scale, top + _CAPTION + (y + width) * scale)
            elements += _part(part, view, svg.colour(first + column))
        top += (
            _CAPTION
            + _GUTTER
            + max(size[1] * scale for size, scale in zip(sizes, scales, strict=True))
        )
    facts = (
        f"{len(instance.parts):,} different parts, each at its own scale · marks and texts are red"
    )
    facts += f" · the first {_MAX_PARTS} are shown" * (len(instance.parts) > _MAX_PARTS)
    return svg.page(_WIDTH, top + _BORDER, [svg.heading(title, facts), *elements])


def _part(part: Part, view: View, fill: str) -> Iterator[str]:
    rings = view.path([part.outline, *part.holes])
    yield svg.element(
        "path", d=rings, fill=fill, fill_rule="evenodd", stroke=svg.INK, stroke_width=0.7
    )
    if drawing := part.drawing:
        marks = [
            np.vstack([_sampled(c) for c in line.curves])
            for line in drawing.lines
            if line.role == "mark"
        ]
        data = view.path(marks if drawing.lines else [mark[:, :2] for mark in drawing.marks])
        yield svg.element(
            "path", d=data.replace("Z", ""), fill="none", stroke=svg.ALERT, stroke_width=0.7
        )
        for text in drawing.texts:
            place = (
                f"translate({view.x + text.x * view.scale:.2f} {view.y - text.y * view.scale:.2f})"
            )
            anchor = {"left": "start", "center": "middle", "right": "end"}[text.along]
            turn = f"{place} rotate({-text.rotation:.2f})"
            yield svg.text(
                0,
                0,
                text.text,
                1.4 * text.height * view.scale,
                fill=svg.ALERT,
                transform=turn,
                text_anchor=anchor,
            )


def _sampled(curve: Curve) -> np.ndarray:
    shares = np.linspace(0, 1, 2 if len(curve) == 2 else 9).tolist()
    points = control_points(np.array([split(curve, share)[1][0] for share in shares]))
    return np.column_stack((points.real, points.imag))
