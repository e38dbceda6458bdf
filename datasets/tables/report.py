"""Says what was read from a table, and warns of what may matter but was not used."""

from collections.abc import Mapping

from packbench.datasets.notes import listed
from packbench.datasets.tables.cells import cell_at
from packbench.datasets.tables.headers import Column, Header, squeezed
from packbench.datasets.tables.measures import LENGTH, size_of
from packbench.datasets.tables.rows import TEXT
from packbench.datasets.tables.table import UNIT_WORDS, Table
from packbench.problems.errors import InputError, shown

# These words of an unused header suggest a column that a reader may have. Any reader gets them.
_LIKE_A_COLUMN = {
    "quantity": "qty, quantity, count, no of, number of, pcs, amount, number, n, multiplier",
    "weight": "weight, wt, mass, gross, net, kg, lb, lbs, gw, nw",
}
_RULES = (
    "release, due, deadline, priority, precedence, predecessor, predecessors, depends, after, "
    "ready, arrival, earliest, latest, status, enabled, active, skip, include, exclude, max, min, "
    "maximum, minimum, limit, must, allowed, allow, rule, constraint, optional"
)
_ORDERS = "order, order no, order id, order number, shipment, instance, po, project, job no"
_PIECES = frozenset(("", "pc", "pcs", "piece", "pieces", "ea", "each", "x", "no", "nos", "stk"))
_PIECES |= {"off", "ctn", "ctns", "carton", "cartons", "box", "boxes", "unit", "units", "st", "nr"}


def describe(table: Table, rules: str = "", hints: Mapping[str, str] | None = None) -> None:
    """Fills in the source's notes.

    `rules` are the words of columns that state a rule which the problem does not have. `hints`
    maps the words of other columns to the advice for them.
    """
    notes, option = table.source.notes, table.source.columns_option
    used = {position for each in table.positions.values() for position in each}
    used |= {position for position in (table.switch, table.split) if position is not None}
    used |= {position for each in table.unit_columns.values() for position in each}
    for position in used.intersection(_ids(table)):
        if squeezed(table.headers[position].text) in ("number", "num"):
            notes.warnings.append(
                f"{_name(table, position)} is taken as the id; if it is the quantity, "
                f"add --with {option}=quantity:{position + 1}"
            )
    unused = [p for p in range(len(table.headers)) if p not in used and _values(table, p)]
    columns = {column.name: _column_facts(table, column) for column in table.positions}
    notes.details |= {
        "columns": columns,
        "unused_columns": [table.headers[p].text or str(p + 1) for p in unused],
        "unused_rows": dict(table.passed_over),
    }
    notes.lines.append(
        "columns: " + ", ".join(_sentence(name, each) for name, each in columns.items())
    )
    if "quantity" not in columns and any(column.name == "quantity" for column in table.columns):
        notes.lines[-1] += "; there is no quantity column"
    if unused:
        notes.lines.append(f"columns not used: {listed((_name(table, p) for p in unused), 20)}")
    if table.passed_over:
        groups = (f"{listed(rows)} ({reason})" for reason, rows in table.passed_over.items())
        notes.lines.append(f"rows passed over: {'; '.join(groups)}")
    if rows := table.passed_over.get(TEXT):
        notes.warnings.append(
            f"rows that hold only text were passed over: {listed(rows)}. If they head groups, such "
            "as materials, put that in a column"
        )
    for position in unused:
        if advice := _advice(table, position, rules, hints or {}):
            notes.warnings.append(f"the column {_name(table, position)} is not used: {advice}")
    for column, (position, *_) in table.positions.items():
        if column.name == "quantity":
            _warn_of_quantities(table, column, position, option)
    titles = table.located.grid.rows[: max(0, table.located.header_row)]
    for title in (Header(" ".join(map(str, row))) for row in titles):
        units = [word for word in title.words if word != "in" and size_of(word, LENGTH)]
        if units and title.holds(f"{UNIT_WORDS}, in") and not table.unit(LENGTH):
            notes.warnings.append(
                f"a title row names a unit; to use it, add --with unit={units[0]}"
            )


def _ids(table: Table) -> list[int]:
    """Returns the position of the ids if they were guessed, in a table with no quantity."""
    by_name = {c.name: each for c, each in table.positions.items() if c not in table.located.given}
    return [] if any(c.name == "quantity" for c in table.positions) else by_name.get("id", [])


def _column_facts(table: Table, column: Column) -> dict[str, object]:
    positions = table.positions[column]
    stated = table.column_unit(positions[0], column.dimension)
    return {
        "header": " and ".join(table.headers[position].text for position in positions),
        "numbers": [position + 1 for position in positions],
        "unit": table.unit(column.dimension),
        "stated_unit": stated,
    }


def _sentence(name: str, facts: Mapping[str, object]) -> str:
    origin = shown(facts["header"]) if facts["header"] else f"column {str(facts['numbers'])[1:-1]}"
    is_converted = facts["stated_unit"] not in ("", facts["unit"])
    unit = f" {'converted to' if is_converted else 'in'} {facts['unit']}" if facts["unit"] else ""
    return f"{name} from {origin}{unit}"


def _name(table: Table, position: int) -> str:
    return shown(text) if (text := table.headers[position].text) else f"number {position + 1}"


def _values(table: Table, position: int) -> set[str]:
    return {str(cell_at(row.cells, position)).casefold() for row in table.rows} - {""}


def _advice(table: Table, position: int, rules: str, hints: Mapping[str, str]) -> str:
    """Returns why an unused column may matter, and what to do. Most columns get nothing."""
    header, values = table.headers[position], _values(table, position)
    flag = f"--with {table.source.columns_option}="
    wanted = {column.name: column for column in table.columns}
    if position in [p for each in table.located.match.rivals.values() for p in each]:
        return ""
    for words, advice in hints.items():
        if header.holds(words):
            return advice.format(flag=flag, number=position + 1) * (
                len(values) > 1 or "{" not in advice
            )
    if header.holds(f"{_RULES}, {rules}"):
        return "it looks like a rule, which the plan does not keep"
    for name, words in _LIKE_A_COLUMN.items():
        is_sum = (
            header.holds("total") and name != "quantity" and wanted.get(name) in table.positions
        )
        is_label = header.holds("number, n") and not header.holds("of") and len(header.words) > 1
        if header.holds(words) and not (is_sum or is_label):
            cure = f"; to use it, add {flag}{name}:{position + 1}" if name in wanted else ""
            return f"it looks like a {name}{cure}"
    if header.holds(UNIT_WORDS) and len(header.words) == 1 and not values <= _PIECES:
        return f"it looks like a unit, but {shown(min(values - _PIECES))} is none that applies"
    is_order = squeezed(header.text) in map(squeezed, _ORDERS.split(","))
    if is_order and 1 < len(values) < len(table.rows) and table.split is None:
        return f"all its orders are mixed; to solve each alone, add --with split={position + 1}"
    return "" if header.text or table.located.header_row < 0 else "it has values but no header"


def _warn_of_quantities(table: Table, column: Column, position: int, option: str) -> None:
    warnings, header = table.source.notes.warnings, table.headers[position]
    try:
        measures = [row.measure(column) for row in table.rows if row.cell(column) != ""]
    except InputError:
        return
    if strange := {each.unit for each in measures} - _PIECES:
        warnings.append(
            f"the quantities are taken as counts, though one says {shown(min(strange))}"
        )
    if squeezed(header.text) in ("number", "num") and column not in table.located.given:
        warnings.append(
            f"{shown(header.text)} is taken as the quantity; if it numbers the rows, "
            f"add --with {option}=quantity:none"
        )
