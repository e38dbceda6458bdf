"""Defines the named cutting sets."""

from pathlib import Path

from packbench.datasets.cutting.generators import large_orders, paper_orders, workshop_orders
from packbench.datasets.sets.definition import InstanceSet

_SAMPLES = Path(__file__).parent / "samples"

SETS = (
    InstanceSet("samples", "Our own typical cut lists", lambda: sorted(_SAMPLES.glob("*.json"))),
    InstanceSet(
        "paper",
        "The 20 orders of the forward heuristic's paper, with optima",
        paper_orders,
        credit="Jaidumrong",
    ),
    InstanceSet(
        "workshop",
        "12 generated orders with kerf: several stocks, old offcuts, prices",
        workshop_orders,
    ),
    InstanceSet(
        "large",
        "Eight generated orders: millions of pieces, or 500 lengths in tenths of a millimetre",
        large_orders,
    ),
    InstanceSet(
        "falkenauer", "100 uniform and triplet instances, with optima", credit="Falkenauer"
    ),
    InstanceSet("hard28", "28 hard instances, with optima", credit="Schoenfield"),
    InstanceSet("schwerin", "100 instances, with optima", credit="Schwerin and Wäscher"),
    InstanceSet("waescher", "17 hard instances, with optima", credit="Wäscher and Gau"),
    InstanceSet(
        "ai",
        "250 hard instances of about 200 to 1,000 pieces, 233 with optima",
        credit="Delorme, Iori and Martello",
    ),
    InstanceSet(
        "ani",
        "250 like them whose optimum lies above the rounded LP bound, 243 with optima",
        credit="Delorme, Iori and Martello",
    ),
    InstanceSet(
        "gi",
        "240 cutting-stock instances with very long bars, 239 with optima",
        credit="Gschwind and Irnich",
    ),
)
