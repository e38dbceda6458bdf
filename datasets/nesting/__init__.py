"""Holds the readers and the named sets of nesting."""

from packbench.datasets.contract import ProblemDatasets
from packbench.datasets.nesting.drawings import DXF, SVG
from packbench.datasets.nesting.esicup_xml import ESICUP_XML
from packbench.datasets.nesting.job import join, review
from packbench.datasets.nesting.packingsolver_json import PACKINGSOLVER_JSON
from packbench.datasets.nesting.rectangle_table import RECTANGLE_TABLE
from packbench.datasets.nesting.sets import SETS
from packbench.datasets.nesting.shorthands import FILE_SHORTHANDS, SHORTHANDS
from packbench.datasets.nesting.sparrow_json import SPARROW_JSON
from packbench.datasets.nesting.terashima import TERASHIMA

DATASETS = ProblemDatasets(
    readers=(ESICUP_XML, SPARROW_JSON, PACKINGSOLVER_JSON, TERASHIMA, SVG, DXF, RECTANGLE_TABLE),
    sets=SETS,
    shorthands=SHORTHANDS,
    file_shorthands=FILE_SHORTHANDS,
    join=join,
    review=review,
)
