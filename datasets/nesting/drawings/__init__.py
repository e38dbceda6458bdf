"""Reads parts from SVG and DXF drawings.

- `svg/` and `dxf/` turn a file into a tree of strokes, which `strokes.py` defines and unfolds.
- `roles.py` tells the lines that are cut from those that are only drawn on a part.
- `geometry/` makes closed contours of the cut lines, by joining them and by their arrangement.
- `regions.py` sorts the contours into outlines and holes, and `marks.py` hands out all the rest.
- `reading.py` runs those steps, and `parts.py` writes the parts of the instance's document.
"""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from packbench.datasets.contract import Reader
from packbench.datasets.source import Source
from packbench.problems.fields import Document

if TYPE_CHECKING:
    from packbench.datasets.nesting.drawings.settings import Settings
    from packbench.datasets.nesting.drawings.strokes import Sketch

BINARY_DXF = b"AutoCAD Binary DXF"
NEEDS = {"strip_width|sheets": "1500"}

_SVG_ROOT = re.compile(r"<(\w+:)?svg[\s>/]")
_DXF_START = re.compile(r"(999 *\n.*\n *)*0 *\n *SECTION *\n")
_OPTIONS = ("layers", "cut_layers", "cut_colours", "drawing_unit", "gap", "tolerance", "strays")


def _is_svg(source: Source) -> bool:
    return source.head.startswith("<") and bool(_SVG_ROOT.search(source.head))


def _is_dxf(source: Source) -> bool:
    head = source.head
    return bool(head and (_DXF_START.match(head) or source.data.startswith(BINARY_DXF)))


# The libraries are imported on use, since every reader is asked about every file.
def _sketcher(is_svg: bool) -> Callable[[Source, "Settings"], "Sketch"]:
    if is_svg:
        from packbench.datasets.nesting.drawings.svg.document import read_svg

        return read_svg
    from packbench.datasets.nesting.drawings.dxf.document import read_dxf

    return read_dxf


def _read(source: Source, is_svg: bool) -> list[Document]:
    from packbench.datasets.nesting.drawings.reading import read_parts

    return [read_parts(source, _sketcher(is_svg))]


def offcuts_in(source: Source) -> list[Document]:
    """Returns the outline and the holes of each closed shape in a drawing of offcuts."""
    from packbench.datasets.nesting.drawings.reading import read_offcuts

    return read_offcuts(source, _sketcher(_is_svg(source)))


SVG = Reader(
    label="SVG drawing",
    recognises=_is_svg,
    read=lambda source: _read(source, True),
    extensions=(".svg",),
    options=_OPTIONS,
    needs=NEEDS,
)
DXF = Reader(
    label="DXF drawing",
    recognises=_is_dxf,
    read=lambda source: _read(source, False),
    extensions=(".dxf",),
    options=(*_OPTIONS, "size"),
    needs=NEEDS,
)
