import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import packbench
from packbench import InputError

CLEAN = "id,time,quantity\ngear,12.5,4\nböse,3,10\n"
GROUPS = [("gear", 12.5, 4), ("böse", 3, 10)]


@pytest.fixture
def read(tmp_path):
    def write_and_read(text):
        (tmp_path / "jobs.csv").write_bytes(text.encode() if isinstance(text, str) else text)
        return packbench.load(tmp_path / "jobs.csv", fields={"machines": 3}).data

    return write_and_read


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        (CLEAN, ""),
        (CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig"), ""),
        (CLEAN.replace(",", "\t").encode("utf-16"), ""),
        ("Week 12\n\n" + CLEAN.replace("\nböse", "\n,,\nböse") + "Total,,14\n", ""),
        (CLEAN.replace("id,time,quantity", "TASK, Processing Time (min) ,Jobs"), "min"),
        (CLEAN.replace("time", "Hours"), "hours"),
    ],
)
def test_reads_tables_as_people_save_them(read, text, unit):
    instance = read(text)
    assert (list(instance.groups.values()), instance.unit) == (GROUPS, unit)


def test_reads_a_workbook(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "jobs.xlsx"
    for row in (["Week 12"], [], ["Name", "Duration", "Qty"], *GROUPS):
        book.active.append(row)
    book.save(path)
    assert list(packbench.load(path, fields={"machines": 3}).data.groups.values()) == GROUPS


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",3,", ",-3,", r"row 3 \(group 'böse'\): time must be at least 0"),
        (",10", ",1.5", r"row 3 \(group 'böse'\): quantity must be a whole number"),
        (",3,", ",soon,", "row 3, time: 'soon' is not a number"),
        (
            "12.5,4\nböse,3",
            "12.5 min,4\nböse,3 shifts",
            "time: the units differ.*shifts is no known unit",
        ),
    ],
)
def test_refuses_with_the_cause(read, old, new, message):
    with pytest.raises(InputError, match=f"jobs.csv: {message}"):
        read(CLEAN.replace(old, new))


def test_goes_from_a_table_to_a_table_that_reads_back(cli, tmp_path):
    jobs, plan = tmp_path / "jobs.csv", tmp_path / "plan.csv"
    jobs.write_text(CLEAN, encoding="utf-8")
    status, _, error = cli("solve", jobs)
    assert (status, "--with machines=8" in error) == (2, True)
    assert cli("solve", jobs, "--with", "machines=3", "--solver", "lpt", "--out", plan)[0] == 0
    assert packbench.load(plan, fields={"machines": 3}).data.work == 4 * 12.5 + 10 * 3


@settings(max_examples=200)
@given(st.data())
def test_a_damaged_table_is_read_or_refused(read, damaged, data):
    try:
        assert read(data.draw(damaged(CLEAN))).groups
    except InputError as error:
        assert "jobs.csv" in str(error)
