import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from packbench import InputError
from packbench.datasets.source import Source
from packbench.datasets.tables.headers import ID, QUANTITY, Column
from packbench.datasets.tables.numerals import parse_number
from packbench.datasets.tables.table import named, read_table
from packbench.problems.spreadsheet import csv_bytes

LENGTH = Column("length", dimension="length")
CLEAN = [("rail", 1250.5, 3), ("post", 800, 12)]


def read(path, **options):
    table = read_table(Source(path, options), (ID, LENGTH, QUANTITY))
    return [(name, row.value(LENGTH), row.value(QUANTITY, 1)) for name, row in named(table.rows)]


@pytest.fixture
def read_text(tmp_path):
    def write_and_read(text, **options):
        (tmp_path / "list.csv").write_bytes(text.encode() if isinstance(text, str) else text)
        return read(tmp_path / "list.csv", **options)

    return write_and_read


@pytest.mark.parametrize(
    "text",
    [
        "id,length,quantity\nrail,1250.5,3\npost,800,12\n",
        "Name;Length (mm);Qty\r\nrail;1250,5;3\r\npost;800;12\r\n",
        "sep=;\nLABEL;LENGTH_MM;COUNT\nrail;1.250,5;3\npost;800;12",
        "id,length,quantity\nrail,１２５０．５,３\npost,800,12\n",
        "qty\tid\tlength\n3\trail\t1 250,5\n12\tpost\t800\n",
        'id,length,quantity\nrail,"1,250.5",3\npost,800,12\n',
        "Order 17, Tuesday\n\nid, length, quantity\n\nrail, 1250.5 mm, 3\n,,\npost, 800 mm, 12\n",
        "id,length,quantity,note\nrail,1250.5,3,x\nid,length,quantity,note\npost,800,12\nTotal,,15",
    ],
)
def test_tables_as_people_save_them_read_alike(read_text, text):
    assert read_text(text) == CLEAN


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id;length\na;1.250", r"row 2, length: '1.250' may hold decimals or thousands"),
        ("id;length\na;1,5\nb;2.5", "mixes decimal marks"),
        ("id,length\na,1250,5", "row 2 has more cells than the header"),
        ("id,length\na,long", "row 2, length: 'long' is not a number"),
        ("id,length,qty\na,5,", "row 2, quantity: the cell is empty"),
        (
            "id,length\na,5 mm\nb,2 m\nc,3",
            r"the units differ \(m, mm\), and some values state none",
        ),
        ("length,Length\n1,2", "two columns could be the length"),
        ("id,length\n", "no rows below the header"),
        (
            "id,size\na,1",
            "needed: length. Its headers or first row: 'id', 'size'.*columns=length:1",
        ),
        (b"\xd0\xcf\x11\xe0 old", "save it as xlsx or CSV"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(read_text, text, cause):
    with pytest.raises(InputError, match=cause):
        read_text(text)


def test_the_user_settles_the_decimal_mark(read_text):
    assert read_text("id;length\na;1.250", decimal="comma") == [("a", 1250, 1)]
    assert read_text("id;length\na;1.250", decimal="point") == [("a", 1.25, 1)]


def test_a_workbook_is_read_from_the_sheet_that_holds_the_table(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "list.xlsx"
    book.active.append(["Notes"])
    sheet = book.create_sheet("Cuts")
    for row in (["Order 17"], [], ["Name", "Length", "Qty"], *CLEAN):
        sheet.append(row)
    book.save(path)
    assert read(path) == CLEAN
    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(InputError, match="--with sheet=Cuts"):
        read(path)
    assert read(path, sheet="Cuts") == CLEAN


def test_our_own_csv_keeps_formulas_inert_and_reads_back(read_text):
    names = ["=1+1", "-x", "@a", 'a,"b"', "ชั้น"]
    content = csv_bytes(["id", "length"], [(name, 1) for name in names])
    assert b"\n'=1+1," in content
    assert [name for name, _, _ in read_text(content)] == names


@given(st.integers(0, 10**11), st.sampled_from([",.", ".,", " ,", "'.", "\u202f,"]))
def test_grouped_numbers_read_back(hundredths, marks):
    text = f"{hundredths / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_number(text, marks[1]) == hundredths / 100


@given(st.text('0123456789.,;e+-"\n \t\x00m', max_size=30))
def test_any_rows_are_read_or_refused_by_name(read_text, rows):
    try:
        found = read_text(f"length,qty\n{rows}")
    except InputError as error:
        assert str(error)
    else:
        assert all(isinstance(length, int | float) for _, length, _ in found)
