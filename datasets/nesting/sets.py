"""Defines the named nesting sets."""

import zlib
from pathlib import Path

from packbench.datasets.nesting.convex import convex_instances, convex_optima
from packbench.datasets.sets.definition import InstanceSet
from packbench.problems.fields import Document

_SAMPLES = Path(__file__).parent / "samples"
_SPARROW = "Gardeyn and Wauters"


def _on_square_sheets(document: Document) -> Document:
    """Gives an instance a sheet in place of its strip. Its name decides the sheet's size."""
    outlines = (part["outline"] for part in document["parts"])
    longest = max(max(axis) - min(axis) for ring in outlines for axis in zip(*ring, strict=True))
    side = round(longest * (1.3 + zlib.crc32(document["name"].encode()) % 12 / 10), 6)
    fields = {key: value for key, value in document.items() if key != "strip_width"}
    return fields | {"sheets": [{"id": "square", "length": side, "width": side}]}


def _at_right_angles(document: Document) -> Document:
    parts = [part | {"rotations": [0, 90, 180, 270]} for part in document["parts"]]
    return document | {"parts": parts}


SETS = (
    InstanceSet(
        "samples", "Our own drawings of typical jobs", lambda: sorted(_SAMPLES.glob("*.json"))
    ),
    InstanceSet(
        "paper",
        "The tabu search paper's five public instances (ESICUP XML, exact widths)",
        credit="Oliveira, Gomes and Ferreira; Blazewicz, Hawryluk and Walkowiak; "
        "Hopper; Dowsland, Dowsland and Bennell",
    ),
    InstanceSet(
        "convex",
        "13 generated convex parts, one to five times each, that fit without waste",
        convex_instances,
        built_optima=convex_optima,
    ),
    InstanceSet(
        "jigsaws", "dighe1 and dighe2, which fit without waste", credit="Dighe and Jakiela"
    ),
    InstanceSet(
        "esicup",
        "The 13 classic ESICUP instances, with record lengths",
        credit=f"ESICUP's contributors, in the files of {_SPARROW}",
    ),
    InstanceSet(
        "esicup-sheets",
        "The same 13 on square sheets of our own, 1.3 to 2.4 times the longest side of a part",
        credit=f"ESICUP's contributors, in the files of {_SPARROW}",
        adapt=_on_square_sheets,
    ),
    InstanceSet("gardeyn", "Six of the instances of gardeyn-all", credit=_SPARROW),
    InstanceSet("gardeyn-all", "Ten industrial instances, with record lengths", credit=_SPARROW),
    InstanceSet("gardeyn-free", "The same ten, with parts that turn freely", credit=_SPARROW),
    InstanceSet("rotation", "Six of gardeyn-free, and swim with free rotation", credit=_SPARROW),
    InstanceSet(
        "rotation-square",
        "The same seven, held to right angles",
        credit=_SPARROW,
        adapt=_at_right_angles,
    ),
    InstanceSet(
        "terashima1",
        "540 jigsaws of convex pieces on square sheets, 510 with optima",
        credit="Terashima-Marín, López-Camacho and co-authors",
    ),
    InstanceSet(
        "terashima2",
        "480 jigsaws with concave pieces on square sheets, with optima",
        credit="López-Camacho, Terashima-Marín and co-authors",
    ),
    InstanceSet(
        "furniture",
        "Nine real furniture jobs on sheets",
        credit="users of OpenCutList, collected by Fontan",
    ),
)
