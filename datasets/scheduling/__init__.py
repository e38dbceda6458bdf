"""Holds the readers and the named sets of scheduling."""

from packbench.datasets.contract import ProblemDatasets
from packbench.datasets.scheduling.group_table import GROUP_TABLE, review
from packbench.datasets.scheduling.p_cmax import P_CMAX, PLAIN_LAYOUT
from packbench.datasets.scheduling.sets import SETS

DATASETS = ProblemDatasets(readers=(P_CMAX, PLAIN_LAYOUT, GROUP_TABLE), sets=SETS, review=review)
