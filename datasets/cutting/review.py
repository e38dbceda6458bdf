"""Gives the totals of a cutting order, and warns of settings that look like slips."""

from packbench.datasets.notes import ReadingNotes, amount, counted, entries_of
from packbench.problems.fields import Document

# Bars this many times as long as the longest piece are probably in another unit.
_SUSPICIOUS_RATIO = 100


def review(document: Document, notes: ReadingNotes) -> None:
    pieces, stock = entries_of(document, "pieces"), entries_of(document, "stock")
    unit = document.get("unit")
    count = sum(piece.get("quantity", 1) for piece in pieces)
    length = sum(piece["length"] * piece.get("quantity", 1) for piece in pieces)
    materials = {piece.get("material", "") for piece in pieces}
    if "reader" in notes.details:
        of = f", of {counted(len(materials), 'material')}" if len(materials) > 1 else ""
        notes.lines.append(f"{counted(count, 'piece')}, {amount(length, unit)} in all{of}")
    notes.details["totals"] = {"pieces": count, "length": length, "materials": len(materials)}
    if len(materials) > 1 and "" in materials:
        notes.warnings.append("some pieces name no material; they get bars of their own")
    prices = {round(bar["cost"] / bar["length"], 12) for bar in stock if "cost" in bar}
    if prices - {1} and str(document.get("goal") or "").lower() != "cost":
        notes.warnings.append(
            "the stock has prices, but the goal remnant ignores them; "
            "for the cheapest plan, add --with goal=cost"
        )
    longest = max(piece["length"] for piece in pieces)
    shortest_bar = min((bar["length"] for bar in stock), default=0)
    if "columns" in notes.details and shortest_bar > _SUSPICIOUS_RATIO * longest:
        notes.warnings.append(
            f"the bars are {amount(shortest_bar, unit)} long, and the longest piece is "
            f"{amount(longest, unit)}; if their units differ, write the stock's, as in stock=6000mm"
        )
