"""Holds the readers and the named sets of car sequencing."""

from packbench.datasets.contract import ProblemDatasets
from packbench.datasets.sequencing.csplib import CSPLIB
from packbench.datasets.sequencing.roadef import ROADEF
from packbench.datasets.sequencing.sets import SETS
from packbench.datasets.sequencing.shorthands import SHORTHANDS
from packbench.datasets.sequencing.table import CAR_TABLE

DATASETS = ProblemDatasets(readers=(ROADEF, CSPLIB, CAR_TABLE), sets=SETS, shorthands=SHORTHANDS)
