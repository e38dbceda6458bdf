"""Holds the readers and the named sets of pallet loading."""

from packbench.datasets.contract import ProblemDatasets
from packbench.datasets.pallets.bed_bpp import BED_BPP
from packbench.datasets.pallets.box_table import BOX_TABLE
from packbench.datasets.pallets.review import review
from packbench.datasets.pallets.sets import SETS
from packbench.datasets.pallets.shorthands import FILE_SHORTHANDS, SHORTHANDS
from packbench.datasets.pallets.thpack import THPACK

DATASETS = ProblemDatasets(
    readers=(THPACK, BED_BPP, BOX_TABLE),
    sets=SETS,
    shorthands=SHORTHANDS,
    file_shorthands=FILE_SHORTHANDS,
    options=("pallet_columns",),
    review=review,
)
