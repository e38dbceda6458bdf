"""Holds the readers and the named sets of bar cutting."""

from packbench.datasets.contract import ProblemDatasets
from packbench.datasets.cutting.bin_packing import BPPLIB, NAMED_LISTS, OR_LIBRARY
from packbench.datasets.cutting.piece_table import PIECE_TABLE
from packbench.datasets.cutting.review import review
from packbench.datasets.cutting.sets import SETS
from packbench.datasets.cutting.shorthands import FILE_SHORTHANDS, SHORTHANDS

DATASETS = ProblemDatasets(
    readers=(OR_LIBRARY, NAMED_LISTS, BPPLIB, PIECE_TABLE),
    sets=SETS,
    shorthands=SHORTHANDS,
    file_shorthands=FILE_SHORTHANDS,
    options=("stock_columns",),
    review=review,
)
