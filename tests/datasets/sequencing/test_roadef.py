import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import packbench
from packbench import InputError

FILES = {
    "optimization_objectives.txt": "rank;objective name;\n2;paint_color_batches;\n"
    "1;high_priority_level_and_easy_to_satisfy_ratio_constraints;\n",
    "paint_batch_limit.txt": "limitation;\n2;\n",
    "ratios.txt": "Ratio;Prio;Ident;\n1/2;1;HPRC1;\n2/3;0;LPRC1;\n",
    "vehicles.txt": "Date;SeqRank;Ident;Paint Color;HPRC1;LPRC1\n2027 9 5;80;old;1;1;0\n"
    "2027 10 1;1;first;1;1;1\n2027 10 1;2;second;2;0;1\n",
}


@pytest.fixture
def folder(tmp_path):
    def write(changes=None):
        (tmp_path / "monday").mkdir(exist_ok=True)
        for name, text in (FILES | (changes or {})).items():
            (tmp_path / "monday" / name).write_text(text, encoding="utf-8")
        return tmp_path / "monday"

    return write


@pytest.mark.parametrize("address", [".", "..", "vehicles.txt"])
def test_reads_a_day(folder, address):
    instance = packbench.load(folder() / address)
    day = instance.data
    assert (instance.name, day.ranked, day.hard_paint_limit) == ("monday", True, 2)
    assert day.objectives == ("high_priority_excess", "colour_changes")
    assert [option.label for option in day.options] == ["HPRC1 1/2", "LPRC1 2/3 (low)"]
    assert [car.id for car in day.previous_cars] == ["old"]
    assert [(car.id, car.colour) for car in day.cars] == [("first", "1"), ("second", "2")]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("ratios.txt", "1/2", "1/x", "ratios.txt: line 2: 'x' is not a whole number"),
        ("ratios.txt", "LPRC1", "LPRC2", "unknown option 'LPRC1'"),
        ("vehicles.txt", "2;0;1", "2;0", "vehicles.txt: line 4 has 5 cells, not 6"),
        ("vehicles.txt", "2;0;1", "2;0;7", "line 4: '7' is neither 0 nor 1"),
        ("paint_batch_limit.txt", "2;", "", "paint_batch_limit.txt: there are no rows"),
        ("optimization_objectives.txt", "paint_color", "glue", "unknown objective 'glue"),
    ],
)
def test_refuses_with_the_cause(folder, name, old, new, message):
    with pytest.raises(InputError, match=message):
        packbench.load(folder({name: FILES[name].replace(old, new)}))


def test_reads_the_habits_of_sets_b_and_x(folder):
    """They end rows with a semicolon, may lack low priorities, and repeat identifiers."""
    rows = ["Date;SeqRank;Ident;Paint Color;HPRC1", "2004 52 5;9;7;1;1", "2004 52 5;10;7;1;0"]
    rows += ["2005 1 1;1;7;2;1", "2005 1 1;2;8;1;0", "2005 1 1;10;7;1;0"]
    files = {
        "vehicles.txt": ";\r\n".join(rows) + ";",
        "ratios.txt": "Ratio;Prio;Ident;\n1/2;1;HPRC1;",
    }
    day = packbench.load(folder(files)).data
    assert [(car.id, car.colour) for car in day.cars] == [("7", "2"), ("8", "1"), ("7 (2)", "1")]
    assert [car.options for car in day.previous_cars] == [{"HPRC1"}, set()]


def test_names_a_missing_file(folder):
    day = folder()
    (day / "ratios.txt").unlink()
    with pytest.raises(InputError, match=r"ratios\.txt: cannot read it"):
        packbench.load(day)


@settings(max_examples=200)
@given(st.data(), st.sampled_from(sorted(FILES)))
def test_a_damaged_day_is_read_or_refused(folder, damaged, data, name):
    try:
        assert packbench.load(folder({name: data.draw(damaged(FILES[name]))})).data.size > 0
    except InputError as error:
        assert "monday" in str(error)


def test_renault_days_score_as_known_in_file_order(mirror):
    days = {each.name: each for each in packbench.load_all("sequencing/roadef-a")}
    sizes = [each.data.size for each in days.values()]
    assert (len(sizes), min(sizes), max(sizes)) == (16, 335, 1315)
    for name, score in (("022_3_4_EP_RAF_ENP", 2070002), ("022_3_4_RAF_EP_ENP", 11048005)):
        front = [{"sequence": [car.id for car in days[name].data.cars]}]
        plan = {"format": "packbench/1", "problem": "sequencing", "front": front}
        assert packbench.check(days[name], plan).objective == score
