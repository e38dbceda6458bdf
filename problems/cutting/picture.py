"""Draws a cutting diagram, which has each pattern to scale with its cuts spelt out beneath."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction

from packbench.problems import svg
from packbench.problems.cutting.instance import Instance
from packbench.problems.cutting.plan import Bars, CuttingPlan, longest_offcuts
from packbench.problems.fields import as_plain

_WIDTH, _BORDER, _LEFT, _BAR, _LINE, _GAP = 1000, 20, 150, 28, 15, 14
_SPAN = _WIDTH - _LEFT - _BORDER
_LETTERS_A_LINE, _LETTER = 132, 6.6
# Past these, a picture is of no use at a saw; the CSV export has everything.
_MAX_PATTERNS, _MAX_LINES = 300, 12
# Equal pieces narrower than this many pixels are drawn as one block.
_NARROWEST = 5
_KEPT = "#1a7f37"
_NO_BREAK = "\u00a0"


def picture(instance: Instance, plan: CuttingPlan, title: str) -> str:
    colours = {name: svg.colour(index) for index, name in enumerate(instance.pieces)}
    offcuts = [instance.offcut(bars.stock, bars.pieces) for bars in plan]
    kept = longest_offcuts(instance, plan) if instance.goal == "remnant" else {}
    scale = _SPAN / max(instance.stock[bars.stock].length for bars in plan)
    shapes = [svg.heading(title, _facts(instance, plan, max(offcuts)))]
    by_material: dict[str, list[int]] = {}
    for index, bars in enumerate(plan):
        by_material.setdefault(bars.material(instance), []).append(index)
    top = 68
    for material, indices in by_material.items():
        if indices[0] >= _MAX_PATTERNS:
            break
        if instance.has_materials:
            name = svg.shortened(material, 100) or "No material"
            shapes.append(svg.text(_BORDER, top + 12, name, 14, font_weight="bold"))
            top += 2 * _LINE
        stock = _stock_needed(instance, tuple(plan[index] for index in indices))
        for line in _wrapped(stock, _LETTERS_A_LINE + 10):
            shapes.append(svg.text(_BORDER, top, line, 13))
            top += _LINE + 2
        for index in (index for index in indices if index < _MAX_PATTERNS):
            shapes += _caption(plan[index], index + 1, top)
            shapes += _bar(instance, plan[index], top, scale, colours, kept=bool(kept.get(index)))
            top += _BAR
            for line in _wrapped(_cuts(instance, plan[index], offcuts[index]), _LETTERS_A_LINE):
                top += _LINE
                shapes.append(svg.text(_LEFT, top, line, 11.5))
            top += _GAP
    if (more := len(plan) - _MAX_PATTERNS) > 0:
        note = f"and {more:,} more patterns: export the plan as CSV for all of them"
        shapes.append(svg.text(_LEFT, top + _LINE, note, fill=svg.MUTED))
        top += 2 * _LINE
    return svg.page(_WIDTH, top + 6, shapes)


def _facts(instance: Instance, plan: CuttingPlan, longest: Fraction) -> str:
    length = sum(instance.stock[bars.stock].length * bars.count for bars in plan)
    cost = Fraction(sum(instance.stock[bars.stock].cost * bars.count for bars in plan))
    count = sum(bars.count for bars in plan)
    facts = [
        f"{count:,} bar{'s' * (count > 1)}",
        f"{float(instance.piece_length / length):.2%} used",
        f"kerf {instance.label(instance.kerf, with_unit=True)}",
        *(
            [f"trim {instance.label(instance.trim, with_unit=True)} at each end"]
            if instance.trim
            else []
        ),
        f"longest offcut {instance.label(longest, with_unit=True)}",
    ]
    return " · ".join([*facts, f"cost {as_plain(cost):,}"] if instance.goal == "cost" else facts)


def _described(
    instance: Instance, count: int, length: Fraction, name: str, with_unit: bool = False
) -> str:
    said = (
        ""
        if name in (str(as_plain(length)), instance.label(length))
        else f" ({svg.shortened(name, 30)})"
    )
    return f"{count:,} × {instance.label(length, with_unit=with_unit)}{said}"


def _stock_needed(instance: Instance, plan: CuttingPlan) -> list[str]:
    used: Counter[str] = Counter()
    for bars in plan:
        used[bars.stock] += bars.count
    first, *others = (
        _described(instance, count, instance.stock[name].length, name, with_unit=True)
        for name, count in used.items()
    )
    return [f"Stock: {first}", *others]


def _cuts(instance: Instance, bars: Bars, offcut: Fraction) -> list[str]:
    cuts = [
        _described(instance, n, piece.length, piece.id)
        for piece, n in bars.in_cutting_order(instance)
    ]
    return [*cuts, f"offcut {instance.label(offcut)}" if offcut else "no offcut"]


def _wrapped(phrases: list[str], letters: int) -> list[str]:
    """Returns lines that break only between the phrases."""
    joined = f"{_NO_BREAK} · {_NO_BREAK}".join(each.replace(" ", _NO_BREAK) for each in phrases)
    return textwrap.wrap(
        joined, letters, break_on_hyphens=False, max_lines=_MAX_LINES, placeholder=" …"
    )


def _caption(bars: Bars, number: int, top: int) -> Iterator[str]:
    right, count = _LEFT - 10, f"{bars.count:,} ×"
    yield svg.text(_BORDER, top + 19, f"#{number}", fill=svg.MUTED)
    size = 16 if len(count) < 11 else 10
    yield svg.text(right, top + 20, count, size, text_anchor="end", font_weight="bold")
    name = svg.shortened(bars.stock, 20)
    yield svg.text(right, top + _BAR + _LINE, name, 11.5, text_anchor="end", fill=svg.MUTED)


def _bar(
    instance: Instance,
    bars: Bars,
    top: int,
    scale: Fraction,
    colours: Mapping[str, str],
    *,
    kept: bool,
) -> Iterator[str]:
    def block(start: Fraction, length: Fraction, fill: str, hint: str) -> str:
        x, width = float(_LEFT + start * scale), float(length * scale)
        frame = {"x": x, "y": top, "width": width, "height": _BAR, "stroke_width": 0.7}
        return svg.element("rect", svg.tooltip(hint), fill=fill, stroke=svg.INK, **frame)

    def label(start: Fraction, length: Fraction, texts: list[str], fill: str = svg.INK) -> str:
        """Draws the first of the texts that fits, if any does."""
        middle = float(_LEFT + (start + length / 2) * scale)
        for text in texts:
            if _LETTER * len(text) + 2 <= length * scale:
                return svg.text(middle, top + 18, text, text_anchor="middle", fill=fill)
        return ""

    whole, offcut = instance.stock[bars.stock].length, instance.offcut(bars.stock, bars.pieces)
    start = trim = instance.trim
    yield block(Fraction(0), whole, svg.STOCK, f"offcut {instance.label(offcut, with_unit=True)}")
    for end in (Fraction(0), whole - trim) if trim else ():
        yield block(end, trim, svg.MUTED, f"trim {instance.label(trim, with_unit=True)}")
    for piece, number in bars.in_cutting_order(instance):
        pitch, text = piece.length + instance.kerf, instance.label(piece.length)
        blocks, each = (number, 1) if pitch * scale >= _NARROWEST else (1, number)
        length, text = each * pitch - instance.kerf, text if each == 1 else f"{each:,} × {text}"
        for _ in range(blocks):
            yield block(start, length, colours[piece.id], f"{piece.id}: {text}")
            yield label(start, length, [text])
            start += each * pitch
    left = instance.label(offcut)
    texts = [f"keep {left}", left] if kept and bars.count == 1 else [left]
    yield label(start, offcut, texts, _KEPT if kept else svg.MUTED)
