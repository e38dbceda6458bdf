"""The named sequencing sets."""

from pathlib import Path

from packbench.datasets.catalogue import listed_best_known, listed_files
from packbench.datasets.contract import InstanceSet
from packbench.datasets.sequencing.generators import conflicting_instances, paper_instances

_HERE = Path(__file__).parent

SETS = (
    InstanceSet(
        "samples",
        "Our own made-up shifts: one with a Pareto front, one ranked",
        documents=lambda: sorted((_HERE / "samples").glob("*.json")),
    ),
    InstanceSet(
        "paper",
        "Ten generated instances of the COIN-F paper's shapes, 12 to 100 cars",
        documents=paper_instances,
    ),
    InstanceSet(
        "conflicting",
        "Ten generated days of the same shapes, whose objectives conflict so that fronts are large",
        documents=conflicting_instances,
    ),
    InstanceSet(
        "roadef-a",
        "16 real Renault days of 335 to 1,315 cars (ROADEF 2005, set A)",
        files=listed_files(_HERE / "files.csv", "roadef-a"),
        by_folder=True,
    ),
    InstanceSet(
        "csplib",
        "The 79 instances of CSPLib's problem 001, 100 and 200 cars",
        files=listed_files(_HERE / "files.csv", "csplib"),
        best_known=listed_best_known(_HERE / "best_known.csv", "csplib"),
    ),
)
