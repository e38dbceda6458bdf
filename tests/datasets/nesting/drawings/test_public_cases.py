"""The small cases and the real drawings that lie beside the public benchmark files."""

import csv
import re
import shlex

import pytest

import packbench


def load(path, **fields):
    return packbench.load(path, fields={"strip_width": 1e5, **fields})


def totals(instance):
    parts = instance.data.parts
    return {
        "parts": sum(part.quantity for part in parts),
        "holes": sum(part.quantity * len(part.holes) for part in parts),
        "marks": sum(part.quantity * len(part.drawing.marks) for part in parts),
        "area": instance.data.part_area,
    }


@pytest.mark.parametrize("number", range(24))
def test_a_case(mirror, cli, tmp_path, monkeypatch, number):
    if not (folder := mirror.parent / "cases" / "drawings").is_dir():
        pytest.skip("the cases are not beside the public benchmark files")
    case = list(csv.DictReader((folder / "expected.csv").read_text().splitlines()))[number]
    monkeypatch.chdir(tmp_path)
    words = shlex.split(case["args"])
    status, out, err = cli("solve", folder / case["file"], *words, "--evaluations", 30)
    assert status == 0, err
    found = totals(load(folder / case["file"]))
    found["length"] = float(re.search(r"length ([\d.]+)", out)[1])
    export = (tmp_path / words[-1]).read_text() if "--out" in words else ""
    data = " ".join(re.findall(r' d="(.*?)"', export))
    found["export-segments"] = len(re.findall("[LAQC]", data))
    found["export-max-radius"] = max(map(float, re.findall("A([^,]+)", data)), default=0)
    for claim in case["expected"].split(";"):
        name, relation, value = re.fullmatch("(.+?)(:|<=|>=|=)(.*)", claim).groups()
        if relation == ":":
            assert value in export if name == "export-keeps" else value not in out + err
        elif relation == "=":
            assert found[name] == pytest.approx(float(value), rel=3e-3)
        else:
            assert found[name] <= float(value) if relation == "<=" else found[name] >= float(value)


@pytest.mark.parametrize("extension", [".svg", ".dxf"])
@pytest.mark.parametrize(
    ("name", "fields", "parts"),
    [
        ("FlexBox.svg", {}, 4),
        ("bendable-material.svg", {}, 1),
        ("inkscape_0.48.svg", {}, 1),
        ("Layer 5 - left.dxf", {}, 1),
        ("clo-box.dxf", {}, 1),
        ("GLX4802S19_AAMA.DXF", {"size": 38}, 6),
        ("MEN CLASSIC TEE.DXF", {"size": 50}, 7),
    ],
)
def test_a_real_drawing_comes_back_from_its_plan(mirror, tmp_path, name, fields, parts, extension):
    instance = load(next(mirror.rglob(name)), **fields)
    assert totals(instance)["parts"] == parts
    (path,) = packbench.solve(instance, evaluations=5, workers=1).save(
        tmp_path / f"plan{extension}"
    )
    # Marks that meet may be joined in another way.
    again, first = (totals(each) | {"marks": 0} for each in (load(path), instance))
    assert again == pytest.approx(first, rel=3e-3)


@pytest.mark.parametrize("name", ["illustrator_15.svg", "inkscape_0.48.svg", "inkscape_0.92.svg"])
def test_a_square_of_100_mm_has_that_size_from_any_program(mirror, name):
    (part,) = load(next(mirror.rglob(name))).data.parts
    assert (part.outline.max(axis=0), part.holes) == (pytest.approx([100, 100], rel=1e-4), ())
