"""Gives the totals of a pallet order, and warns of settings that have no effect."""

from packbench.datasets.notes import ReadingNotes, amount, counted, entries_of
from packbench.problems.fields import Document

# Pallets this many times as long as the largest box are probably in another unit.
_SUSPICIOUS_RATIO = 50


def review(document: Document, notes: ReadingNotes) -> None:
    boxes, pallets = entries_of(document, "boxes"), entries_of(document, "pallets")
    count = sum(box.get("quantity", 1) for box in boxes)
    weight = sum(box.get("weight", 0) * box.get("quantity", 1) for box in boxes)
    notes.details["totals"] = {"boxes": count, "weight": weight}
    if "reader" in notes.details:
        heavy = f", weighing {amount(weight, notes.details.get('weight_unit'))}" * bool(weight)
        notes.lines.append(
            f"{counted(count, 'box', 'boxes')} of {counted(len(boxes), 'type')}{heavy}"
        )
    has_load_limits = any("max_load" in box for box in boxes)
    if not weight and (has_load_limits or any("max_weight" in pallet for pallet in pallets)):
        cure = (
            "name their column, as in --with columns=weight:5"
            if "columns" in notes.details
            else "give each box a weight"
        )
        notes.warnings.append(f"there is a weight limit, but the boxes have no weights; {cure}")
    is_limited = has_load_limits or any(box.get("stackable") is False for box in boxes)
    if is_limited and str(document.get("mode") or "").lower() == "volume":
        notes.warnings.append("mode volume ignores stackable and max_load; use --with mode=stacked")
    is_fill = str(document.get("goal") or "").lower() == "fill"
    if not is_fill and any("value" in box for box in boxes):
        notes.warnings.append("the boxes have values, which count only with --with goal=fill")
    if is_fill and len({"value" in box for box in boxes}) > 1:
        notes.warnings.append("some boxes have no value, so their volume counts as their value")
    largest = max(box[side] for box in boxes for side in ("length", "width", "height"))
    shortest = min((pallet["length"] for pallet in pallets), default=0)
    if "columns" in notes.details and shortest > _SUSPICIOUS_RATIO * largest:
        notes.warnings.append(
            "the pallets are far larger than the boxes; if their units differ, write the "
            "pallets', as in pallets=1200x800x1800mm"
        )
