import pytest

import packbench
from packbench import InputError


def quantities(text):
    parts = packbench.load("nesting/samples#brackets", fields={"quantity": text}).data.parts
    return [part.quantity for part in parts]


def test_a_quantity_is_for_every_part_or_for_the_one_named():
    assert quantities("3") == [3] * 6
    assert quantities("gusset:9") == [6, 9, 2, 2, 4, 4]
    assert quantities("gusset: 9, 1, cover:0") == [1, 9, 1, 1, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("guset:9", "did you mean 'gusset'"),
        ("1,000", "every part is given two quantities"),
        ("2.5", "whole number"),
        ("-1", "at least 0"),
    ],
)
def test_a_bad_quantity_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        quantities(text)


def test_rotations_and_mirroring_can_be_set_per_part():
    fields = {"rotations": "free,gusset:0,180,cover:90", "mirror": "gusset:true"}
    parts = {p.id: p for p in packbench.load("nesting/samples#brackets", fields=fields).data.parts}
    gusset, cover = parts.pop("gusset"), parts.pop("cover")
    assert (gusset.rotations, gusset.mirror, cover.rotations) == ((0, 180), True, (90,))
    assert {(part.rotations, part.mirror) for part in parts.values()} == {(None, False)}


def test_drawings_and_a_table_are_nested_on_sheets_and_an_offcut(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, shape in (("disc", '<circle r="150"/>'), ("rest", '<path d="M0 0H700V400L0 600Z"/>')):
        (tmp_path / f"{name}.svg").write_text(f'<svg viewBox="0 0 900 900">{shape}</svg>')
    (tmp_path / "panels.csv").write_text("Part,Length (mm),Width (mm),Qty\nside,900,500,2\n")
    files, sheets = ("disc.svg", "panels.csv"), "sheets=1000x600x2@15,rest.svg@1"
    instance = packbench.load(files, fields=dict([sheets.split("=")])).data
    assert [(part.id, part.quantity) for part in instance.parts] == [("disc", 1), ("side", 2)]
    assert [(s.quantity, s.cost, round(s.area)) for s in instance.sheets] == [
        (2, 15, 600_000),
        (1, 1, 350_000),
    ]
    status, _, err = cli(
        "solve", *files, "--with", sheets, "--evaluations", 50, "--out", "plan.dxf"
    )
    assert (status, "3 parts of 2 shapes" in err) == (0, True)
    assert sorted(path.name for path in tmp_path.glob("plan*")) == [f"plan-{n}.dxf" for n in "123"]
    assert cli("inspect", "disc.svg", "--picture", "parts.svg")[0] == 0
    assert "300 × 300 mm" in (tmp_path / "parts.svg").read_text()


def test_the_public_furniture_jobs_keep_their_stock_and_spacing(mirror):
    instance = packbench.load("nesting/furniture#table").data
    assert (instance.spacing, instance.margin) == (0.78740157, 0.39370079)
    assert [(s.length, s.width, s.quantity) for s in instance.sheets] == [(96, 48, 13)]
