import json
from pathlib import Path

import pytest

import packbench
from packbench import InputError


@pytest.fixture
def describe(tmp_path, monkeypatch):
    """Makes two cut lists, and returns a function that describes them as the set `orders`."""
    monkeypatch.chdir(tmp_path)
    Path("orders").mkdir()
    Path("orders/mon.csv").write_text("length,quantity\n2000,3\n")
    Path("orders/tue.csv").write_text("length,quantity\n2500,4\n")
    Path("conf/instances").mkdir(parents=True)

    def write(text="", files="orders/*.csv"):
        own = f"files: {files}\nfields: {{stock: 6000, kerf: 3}}\n{text}"
        Path("conf/instances/orders.yaml").write_text(own)

    return write


def best_known(**options):
    instances = packbench.load_all("orders", **options)
    return {each.name: (each.best_known, each.best_known_source) for each in instances}


def test_a_set_has_files_fields_and_values(describe, cli):
    describe("description: Ours\nbest_known: {mon: 8006, tue.csv: {value: 11006, source: Ann}}")
    assert best_known() == {"mon": (8006, "orders.yaml"), "tue": (11006, "Ann")}
    instance = packbench.load("orders#tue")
    assert (instance.instance_set, instance.document["kerf"]) == ("orders", 3)
    listed = json.loads(cli("list", "instances", "--json")[1])["instances"]
    assert listed["orders"] == "Ours [conf/instances/orders.yaml]"


def test_values_come_from_a_table_as_a_spreadsheet_saves_it(describe):
    describe("best_known: best.csv\nsource: the old planner")
    Path("best.csv").write_text("Instance;Best known;Source\nmon;8006,5;\ntue;-;\nwed;1;Ann\n")
    assert best_known() == {"mon": (8006.5, "the old planner"), "tue": (None, "")}


def test_only_a_changed_instance_loses_its_value(describe):
    describe("best_known: {mon: 8006}")
    assert best_known(fields={"kerf": 3})["mon"][0] == 8006
    assert best_known(fields={"kerf": 4})["mon"] == (None, "")


def test_paths_start_at_the_project_wherever_the_command_runs(describe, monkeypatch, tmp_path):
    describe()
    monkeypatch.setenv("PACKBENCH_CONF", str(tmp_path / "conf"))
    monkeypatch.chdir("orders")
    assert list(best_known()) == ["mon", "tue"]


def test_a_set_can_gather_packaged_instances_with_their_values(describe):
    Path("conf/instances/few.yaml").write_text("files: ['cutting/paper#order-0[12]']")
    found = [(each.instance_set, each.best_known) for each in packbench.load_all("few")]
    assert found == [("few", 31.3), ("few", 29.2)]


@pytest.mark.parametrize(
    ("text", "files", "message"),
    [
        ("best_known: {monn: 1}", "orders/*.csv", "unknown instance 'monn'; did you mean 'mon'"),
        ("best_known: typo.csv", "orders/*.csv", "unknown instance 'tues'"),
        ("best_known: twice.csv", "orders/*.csv", "twice.csv: row 3: 'mon' stands twice"),
        ("best_known: {mon: low}", "orders/*.csv", "mon must be a number"),
        ("best_known: {mon: 1}", "[orders/*.csv, mon.csv]", "2 different instances are named"),
        ("best_known: absent.csv", "orders/*.csv", "absent.csv: no file matches"),
        ("bestknown: {}", "orders/*.csv", "did you mean 'best_known'"),
        ("", "order/*.csv", "order/*.csv: no file matches"),
        ("", "[]", "files is empty"),
        ("", "orders#mon", "lists itself"),
    ],
)
def test_a_faulty_set_is_refused_with_its_file(describe, text, files, message):
    describe(text, files)
    Path("typo.csv").write_text("instance,objective\nmon,1\ntues,2\n")
    Path("twice.csv").write_text("instance,objective\nmon,1\nmon,2\n")
    Path("mon.csv").write_text("length,quantity\n100,1\n")
    with pytest.raises(InputError) as refusal:
        best_known()
    assert message in str(refusal.value)
    assert str(refusal.value).startswith("conf/instances/orders.yaml: ")
