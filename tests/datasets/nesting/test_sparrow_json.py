import json

import pytest

import packbench
from packbench import InputError

SQUARE = [[0, 0], [9, 0], [9, 9], [0, 9], [0, 0]]


def load(tmp_path, *items, **fields):
    items = [{"id": number, "demand": 2, **item} for number, item in enumerate(items)]
    (tmp_path / "job.json").write_text(json.dumps({"strip_height": 40, "items": items}))
    return packbench.load(tmp_path / "job.json", fields=fields).data.parts


def test_each_kind_of_shape_is_read(tmp_path):
    rings = {"outer": SQUARE, "inner": [[[1, 1], [3, 1], [1, 2]]]}
    parts = load(
        tmp_path,
        {"shape": {"type": "simple_polygon", "data": SQUARE}, "allowed_orientations": [0, 90]},
        {"shape": {"type": "polygon", "data": rings}, "allowed_orientations": []},
        {"shape": {"type": "rectangle", "data": {"x_min": 1, "width": 4, "height": 5}}},
    )
    assert [(part.id, part.quantity, part.area, part.rotations) for part in parts] == [
        ("0", 2, 81, (0, 90)),
        ("1", 2, 80, (0,)),
        ("2", 2, 20, None),
    ]


def test_with_sets_the_quantity_and_rotations_of_every_part(tmp_path):
    item = {"shape": {"type": "simple_polygon", "data": SQUARE}, "allowed_orientations": [0]}
    parts = load(tmp_path, item, item, quantity=5, rotations="Free")
    assert [(part.quantity, part.rotations) for part in parts] == [(5, None)] * 2
    assert load(tmp_path, item, rotations=[0, 22.5])[0].rotations == (0, 22.5)
    with pytest.raises(InputError, match="--with rotations=0x90: '0x90' is not a number"):
        load(tmp_path, item, rotations="0x90")


def test_an_unknown_shape_is_refused(tmp_path):
    with pytest.raises(InputError, match="item 1: shape: unknown type 'multi_polygon'"):
        load(tmp_path, {"shape": {"type": "multi_polygon"}})
