"""Parts from SVG and DXF drawings.

A file becomes a tree of strokes (`svg_file`, `dxf_file`, `strokes`). Loose strokes are joined
(`joining`), closed ones are flattened (`contours`) and sorted into outlines and holes (`families`),
and equal parts are counted (`parts`).
"""

import re

from packbench.datasets.contract import Reader
from packbench.datasets.source import Source
from packbench.problems.fields import Document

BINARY_DXF = b"AutoCAD Binary DXF"

_SVG_ROOT = re.compile(r"<(\w+:)?svg[\s>/]")
_DXF_START = re.compile(r"(999 *\n.*\n *)*0 *\n *SECTION *\n")
_OPTIONS = ("layers", "drawing_unit", "gap", "tolerance")
_NEEDS = {"strip_width": "1500"}


def _is_dxf(source: Source) -> bool:
    head = source.head
    return bool(head and (_DXF_START.match(head) or source.data.startswith(BINARY_DXF)))


# The libraries are imported on use: every reader is asked about every file.
def _read_svg(source: Source) -> list[Document]:
    from packbench.datasets.nesting.drawings.parts import read_drawing
    from packbench.datasets.nesting.drawings.svg.document import read_svg

    return [read_drawing(source, read_svg)]


def _read_dxf(source: Source) -> list[Document]:
    from packbench.datasets.nesting.drawings.dxf.document import read_dxf
    from packbench.datasets.nesting.drawings.parts import read_drawing

    return [read_drawing(source, read_dxf)]


SVG = Reader(
    label="SVG drawing",
    recognises=lambda source: source.head.startswith("<") and bool(_SVG_ROOT.search(source.head)),
    read=_read_svg,
    extensions=(".svg",),
    options=_OPTIONS,
    needs=_NEEDS,
)
DXF = Reader(
    label="DXF drawing",
    recognises=_is_dxf,
    read=_read_dxf,
    extensions=(".dxf",),
    options=_OPTIONS,
    needs=_NEEDS,
)
