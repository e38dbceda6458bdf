"""Writes a plan at true size for a cutter: the parts' own lines and texts, and nothing else.

`placed.py` moves each part's drawing to its place, and the other two modules write the formats.
"""

from packbench.problems.nesting.exports.dxf_file import as_dxf
from packbench.problems.nesting.exports.placed import split_plan
from packbench.problems.nesting.exports.svg_file import as_svg

__all__ = ["as_dxf", "as_svg", "split_plan"]
