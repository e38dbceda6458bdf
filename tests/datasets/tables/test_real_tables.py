"""Tables as shops write them: each is read rightly, or a warning or an error names the doubt."""

import csv
import json
import shlex
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import packbench
from packbench import InputError
from packbench.datasets.tables.measures import LENGTH, parse_measure
from packbench.problems.notation import as_label

CUT, BOX, JOB = {"stock": "6000"}, {"pallets": "1200x800x1800"}, {"machines": "2"}


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write_and_load(text, fields, **more):
        Path("t.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return packbench.load("t.csv", fields=fields | more)

    return write_and_load


def values(instance, *keys):
    items = instance.document[instance.problem.items_key]
    return [tuple(item.get(key) for key in keys) for item in items]


@pytest.mark.parametrize(
    "text",
    [
        "Label,Count,Bar Length|A,4,2900|B,2,500",
        "part name,CutLength,Qty Req|A,2900,4|B,500,2",
        "Mark,Size,Bar Length,No. of Bars,Total Length|A,12,2900,4,11600|B,12,500,2,1000",
        "Part Number,Length（mm）,QTY|A,2900,4|B,500,2",
        "name,length,unit,qty|A,2.9,m,4|B,500,mm,2",
        "name,length,qty|,[mm],pcs|A,2900,4|B,500,2",
        "name,length,qty,Enabled|A,2900,4,true|old,10,1,false|B,500,2,",
        "name,length,qty|A,2900,4|Subtotal frame,,4|B,500,2|3,0,0|4,,|Total length,12600,6",
        "name,length,qty|A,2900,4|B,500,2|,,6",
        "name,length_mm,length,qty|A,2900,2.9 m,4|B,500,50 cm,2",
        "Bezeichnung;Länge;Stück|A;2900;4|B;500;2",
    ],
)
def test_cut_lists_read_alike(load, text):
    assert values(load(text, CUT), "id", "length", "quantity") == [("A", 2900, 4), ("B", 500, 2)]


def test_a_name_is_not_taken_for_a_total_nor_a_serial_number_for_a_quantity(load):
    instance = load("name,length,qty|rail,900,1|Total Gym bar,700,2|sump,5,1", CUT)
    assert len(instance.data.pieces) == 3
    instance = load("Number,Length|1001,900|1007,700", CUT)
    assert values(instance, "id", "quantity") == [("1001", 1), ("1007", 1)]
    assert values(load("Number,Length|4,900|2,700", CUT), "quantity") == [(4,), (2,)]


def test_the_user_names_columns_by_header_or_number(load):
    for text, columns in [
        ("1200,4|800,6", "length:1,quantity:2"),
        ("Order 7|a,b|1200,4|800,6", "length:1,qty:2"),
        ("Maß (mm),x y,qty|1200,4,9|800,6,9", 'length:Maß,quantity:"x y"'),
    ]:
        assert values(load(text, CUT, columns=columns), "length", "quantity") == [
            (1200, 4),
            (800, 6),
        ]
    with pytest.raises(InputError, match=r"'1200', '4'.*--with columns=length:1"):
        load("1200,4|800,6", {})
    with pytest.raises(InputError, match="did you mean 'length'"):
        load("1200,4", CUT, columns="lngth:1")


def test_materials_come_from_every_column_that_names_one(load):
    text = "name,Profile,Grade,length|a,Tube 40,S235,700|b,tube 40,S235,900|c,Tube 40,S355,900"
    assert values(load(text, CUT), "material") == [("Tube 40 S235",)] * 2 + [("Tube 40 S355",)]
    assert values(load(text, CUT, columns="material:none"), "material") == [(None,)] * 3
    same = load("name,material,length|a,oak,700", CUT)
    assert same.digest == load("name,length|a,700", CUT).digest


def test_feet_and_inches_go_in_and_come_out(load, cli):
    instance = load('name,length|stud,3\' 11 1/2"|block,14¼"', {"stock": "8'", "kerf": "1/8"})
    assert values(instance, "length") == [(47.5,), (14.25,)]
    assert (instance.data.stock["8'"].length, instance.data.kerf) == (96, 0.125)
    assert cli("solve", "t.csv", "--with", "stock=96", "--solver", "ffd", "--out", "p.csv")[0] == 0
    assert "3' 11 1/2" in Path("p.csv").read_text(encoding="utf-8")
    assert packbench.load("p.csv", fields={"stock": 96}).data.piece_length == 61.75


@given(st.integers(1, 20000), st.sampled_from(["feet", "inches", "fraction"]))
def test_every_notation_reads_back(sixteenths, notation):
    assert parse_measure(as_label(sixteenths / 16, notation), LENGTH).value == sixteenths / 16


@pytest.mark.parametrize(
    "text",
    [
        "SKU,outer_length_mm,outer_width_mm,outer_height_mm,Net,Gross,Qty,No. of Cartons"
        "|a,400,300,200,5,6,48,4",
        "id,L (cm),W (mm),H (m),Total Weight,qty|a,40,300,0.2,24,4",
        "Item,Carton Size (mm),G.W.,CTNS|a,400*300*200,6,4",
    ],
)
def test_packing_lists_read_alike(load, text):
    keys = ("id", "length", "width", "height", "weight", "quantity")
    assert values(load(text, BOX), *keys) == [("a", 400, 300, 200, 6, 4)]


def test_pallets_take_the_units_and_the_rules_of_the_boxes(load):
    text = "id,length_cm,width_cm,height_cm,weight_g,Stackable?,Max load (kg)"
    text += "|a,40,30,20,500,no,|b,40,30,20,,yes,2"
    instance = load(text, {"pallets": "1200x800x1800mmx3:750kg"})
    (pallet,) = instance.data.pallets
    assert (pallet.size, pallet.max_weight, pallet.quantity) == ((120, 80, 180), 750_000, 3)
    assert values(instance, "stackable", "max_load") == [(False, None), (None, 2000)]
    assert "an empty weight counts as 0" in instance.notes.warnings[0]


def test_jobs_have_setups_and_clock_times(load):
    instance = load("Job ID,Run time,Setup (min),Lot size|a,1:30,15,2|b,2 h,,1", JOB)
    assert values(instance, "time", "setup", "quantity") == [(90, 15, 2), (120, None, 1)]
    Path("plain.txt").write_text("2\n5\n3 3 2 2 2\n")
    assert values(packbench.load("plain.txt"), "time", "quantity") == [(3, 2), (2, 3)]


@pytest.mark.parametrize(
    ("text", "fields", "warning"),
    [
        ("job,time,release time|a,3,5", JOB, "'release time' is not used: it looks like a rule"),
        ("length,qty,Total Qty|3,1,4", {"stock": 9}, "--with columns=quantity:3"),
        ("length,colour|300,red|400,blue", CUT, "--with columns=material:2"),
        ("id,length,qty|Tube,,|a,300,1", CUT, "only text"),
        ("length|1900", {"stock": "4000@30,4100@12"}, "--with goal=cost"),
        ("length (m)|1.9", CUT, "stock=6000mm"),
        ("l,w,h|400,300,200", {"pallets": "1200x800x900:700"}, "the boxes have no weights"),
        ("l,w,h,fragile|400,300,200,yes", BOX, "'fragile' is not used"),
        ("order,length|A,300|A,400|B,500", CUT, "--with split=1"),
    ],
)
def test_what_may_matter_is_named(load, text, fields, warning):
    assert warning in " ".join(load(text, fields).notes.warnings)


def test_split_makes_an_instance_of_each_order_and_inspect_says_what_was_read(load, cli):
    load("Order,Length (mm),Note|A,300,x|B,400,|A,500,|Total,1200,", CUT)
    instances = packbench.load_all("t.csv", fields=CUT | {"split": "order"})
    assert [(each.name, each.data.piece_length) for each in instances] == [("A", 800), ("B", 400)]
    status, out, _ = cli("inspect", "t.csv")
    assert status == 0
    for text in ("length from 'Length (mm)' in mm", "'Order', 'Note'", "5 (a total)", "1,200 mm"):
        assert text in out


def test_a_formula_without_a_saved_value_is_an_error(tmp_path):
    book = openpyxl.Workbook()
    for row in (["length", "qty"], [300, 2], ["=A2*2", "=B2"]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match=r"row 3: the formula '=A2\*2' has no saved value"):
        packbench.load(tmp_path / "t.xlsx", fields=CUT)


def test_the_public_cases(mirror, cli, monkeypatch):
    if not (folder := mirror.parent / "cases" / "tables").is_dir():
        pytest.skip("the cases are not beside the public benchmark files")
    monkeypatch.chdir(folder)
    for case in csv.DictReader(Path("expected.csv").read_text().splitlines()):
        words = shlex.split(case["args"])
        status, out, err = cli("solve", case["file"], *words, "--seconds", 1, "--json")
        kind, _, text = case["expected"].split("|")[-1].rpartition(":")
        if kind in ("error", "says"):
            assert (status, text in err) == (2 * (kind == "error"), True), case
        elif kind == "height":
            assert max(load["height"] for load in json.loads(out)["pallets"]) == int(text), case
        else:
            assert json.loads(out)["objective"] == int(text), case
