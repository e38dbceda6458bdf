"""Reads the grocery orders of the BED-BPP benchmark (Kagerer, Beinhofer, Stricker and Nüchter)."""

from collections import Counter

from packbench.datasets.contract import Reader
from packbench.datasets.source import Source
from packbench.problems.errors import shown
from packbench.problems.fields import Document, Fields
from packbench.problems.pallets.instance import DIMENSIONS

_CARRIERS = {"euro-pallet": (1200, 800, 2000), "rollcontainer": (800, 700, 2000)}
_COLUMNS = {**{name: f"{name}/mm" for name in DIMENSIONS}, "weight": "weight/kg"}


def _recognises(source: Source) -> bool:
    return bool(source.json_keys) and any(
        isinstance(order, dict) and "item_sequence" in order for order in source.json.values()
    )


def _read(source: Source) -> list[Document]:
    return [
        _order(name, Fields(order, None, f"order {shown(name)}"))
        for name, order in Fields(source.json, None).values.items()
    ]


def _order(name: str, order: Fields) -> Document:
    properties = Fields(order.get("properties"), None, order.place)
    carrier = properties.choice("target", tuple(_CARRIERS))
    articles: Counter[tuple[str, tuple[float, ...]]] = Counter()
    for key, values in Fields(order.get("item_sequence"), None, order.place).values.items():
        item = Fields(values, None, f"{order.place}: item {shown(key)}")
        article = item.text("article" if item.has("article") else "id", key)
        articles[article, tuple(map(item.number, _COLUMNS.values()))] += 1
    versions: Counter[str] = Counter()
    boxes = []
    for (article, figures), quantity in articles.items():
        versions[article] += 1
        label = article if versions[article] == 1 else f"{article} ({versions[article]})"
        boxes.append(
            {"id": label, **dict(zip(_COLUMNS, figures, strict=True)), "quantity": quantity}
        )
    size = dict(zip(DIMENSIONS, _CARRIERS[carrier], strict=True))
    return {
        "name": name,
        "unit": "mm",
        "pallets": [{"id": carrier, **size, "cost": 1}],
        "boxes": boxes,
    }


BED_BPP = Reader(label="BED-BPP orders", recognises=_recognises, read=_read)
