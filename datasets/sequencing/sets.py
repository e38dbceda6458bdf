"""Defines the named sequencing sets."""

from pathlib import Path

from packbench.datasets.sequencing.generators import conflicting_instances, paper_instances
from packbench.datasets.sets.definition import InstanceSet

_SAMPLES = Path(__file__).parent / "samples"
_RENAULT = "Renault, for the ROADEF 2005 challenge"

SETS = (
    InstanceSet(
        "samples",
        "Our own made-up shifts: one with a Pareto front, one ranked",
        lambda: sorted(_SAMPLES.glob("*.json")),
    ),
    InstanceSet(
        "paper",
        "Ten generated instances of the COIN-F paper's shapes, 12 to 100 cars",
        paper_instances,
    ),
    InstanceSet(
        "conflicting",
        "Ten generated days of the same shapes, whose objectives conflict so that fronts are large",
        conflicting_instances,
    ),
    InstanceSet("roadef-a", "The 16 real days of set A", credit=_RENAULT, by_folder=True),
    InstanceSet("roadef-b", "The 45 real days of set B", credit=_RENAULT, by_folder=True),
    InstanceSet("roadef-x", "The 19 real days of set X", credit=_RENAULT, by_folder=True),
    InstanceSet(
        "csplib",
        "79 instances of 100 and 200 cars, with best known values",
        credit="the contributors to CSPLib's problem 001",
    ),
)
