import json
from pathlib import Path

import pytest

import packbench
from packbench import InputError

BOXES = "id,length (cm),width,height\nlamp,40,30,20\n"
LAMP = {"id": "lamp", "length": 40, "width": 30, "height": 20}
OURS = json.dumps({"format": "packbench/1", "problem": "pallets", "boxes": [LAMP]})


@pytest.fixture
def pallets(read):
    def rows(**fields):
        found = read("boxes.csv", BOXES, **fields)[0].data.pallets
        return [(*each.size, each.max_weight, each.cost) for each in found]

    return rows


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("120x80x150", [(120, 80, 150, None, 9600)]),
        ("120 × 80 X 150.5:750kg@12", [(120, 80, 150.5, 750, 12)]),
        (
            "[120x80x150:9, 80*60*90;80*60*90]",
            [(120, 80, 150, 9, 9600), (80, 60, 90, None, 4800)],
        ),
        ('{"id": "a", "length": 50, "width": 40, "height": 30}', [(50, 40, 30, None, 2000)]),
    ],
)
def test_pallets_are_written_out(pallets, text, expected):
    assert pallets(pallets=text) == expected


def test_a_weight_limit_may_come_before_or_after_the_pallets(pallets):
    before = pallets(max_weight=70, pallets="120x80x150")
    assert before == pallets(pallets="120x80x150", max_weight=70) == [(120, 80, 150, 70, 9600)]


def test_pallets_come_from_a_second_table(pallets):
    Path("p.csv").write_text("Type;L;W;H;Payload;Price\neuro;120;80;150;750;9,5\nhalf;80;60;90;;6")
    assert pallets(pallets="p.csv") == [(120, 80, 150, 750, 9.5), (80, 60, 90, None, 6)]


@pytest.mark.parametrize(("name", "content"), [("boxes.csv", BOXES), ("boxes.json", OURS)])
def test_the_encoding_and_the_decimal_mark_reach_the_second_table(read, name, content):
    Path("p.csv").write_text("id;length;width;height\nEuropéenne;1.200;800;900", "cp1252")
    with pytest.raises(InputError, match=r"p\.csv: line 2 .*--with encoding=cp1252"):
        read(name, content, pallets="p.csv")
    with pytest.raises(InputError, match=r"p\.csv: .*--with decimal=comma"):
        read(name, content, pallets="p.csv", encoding="cp1252")
    (instance,) = read(name, content, pallets="p.csv", encoding="cp1252", decimal="comma")
    (pallet,) = instance.data.pallets
    assert (pallet.id, pallet.size) == ("Européenne", (1200, 800, 900))


@pytest.mark.parametrize(
    ("text", "table", "message"),
    [
        ("120x80", "", "'120x80' is no pallet; write LENGTHxWIDTHxHEIGHT"),
        ("120x80x1.5.0", "", "'1.5.0' is not a number"),
        ("120x80x150@9,80x60x90", "", "give a cost for every pallet, or for none"),
        ("absent.csv", "", "cannot read it"),
        ("p.csv", "length,width\n120,80", "columns that are needed: length, width, height"),
    ],
)
def test_faulty_pallets_are_refused(pallets, text, table, message):
    Path("p.csv").write_text(table)
    with pytest.raises(InputError, match=f"--with pallets={text}: .*{message}"):
        pallets(pallets=text)


def test_shorthands_change_every_item_of_a_named_instance_and_not_the_set():
    fields = {"vertical": "any", "max_weight": 500}
    changed = packbench.load("pallets/samples#drinks", fields=fields).data
    assert {len(box.vertical) for box in changed.boxes} == {3}
    assert changed.pallets[0].max_weight == 500
    assert packbench.load("pallets/samples#drinks").data.pallets[0].max_weight == 850
