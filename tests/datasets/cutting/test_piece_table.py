import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import packbench
from packbench import InputError

CLEAN = "id,length,quantity\nrail,1250.5,3\ntür,800,12\n"
PIECES = [("rail", 1250.5, 3), ("tür", 800, 12)]


@pytest.fixture
def read(tmp_path):
    def write_and_read(text=CLEAN, **fields):
        (tmp_path / "cuts.csv").write_bytes(text.encode() if isinstance(text, str) else text)
        return packbench.load(tmp_path / "cuts.csv", fields={"stock": 6000} | fields).data

    return write_and_read


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        "Order 17\n\n" + CLEAN.replace("\ntür", "\n,,\ntür") + "Total,,15\n",
        CLEAN.replace("id,length,quantity", "MARK, Cut Length ,Qty."),
        CLEAN + "spare,500,0\n",
        "pcs,name,width,height,length\n3,rail,40,20,1250.5\n12,tür,40,20,800\n",
    ],
)
def test_reads_tables_as_people_save_them(read, text):
    assert list(read(text).pieces.values()) == PIECES


def test_reads_a_bare_list_of_lengths(read):
    order = read("Length (cm)\n70\n70\n45\n", kerf=0.3)
    assert list(order.pieces.values()) == [("1", 70, 1), ("2", 70, 1), ("3", 45, 1)]
    assert (order.unit, float(order.kerf)) == ("cm", 0.3)


def test_a_workbook_holds_both_the_pieces_and_the_stock(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "job.xlsx"
    book.active.title = "Cuts"
    for row in (["Order 17"], [], ["Name", "Length (mm)", "Qty"], *PIECES):
        book.active.append(row)
    rack = book.create_sheet("Rack")
    for row in (["Bar", "Length (mm)", "Available"], ["new", 6000, None], ["old", 2350, 1]):
        rack.append(row)
    book.save(path)
    order = packbench.load(path, fields={"sheet": "Cuts", "stock": f"{path}#Rack"}).data
    assert list(order.pieces.values()) == PIECES
    assert list(order.stock.values()) == [("new", 6000, None, 6000), ("old", 2350, 1, 2350)]


@pytest.mark.parametrize(
    ("text", "stock"),
    [
        ("6000", [("6000", 6000, None, 6000)]),
        ("6000, 4000 X 3", [("6000", 6000, None, 6000), ("4000", 4000, 3, 4000)]),
        ("6000@21.5;6000x2@15", [("6000", 6000, None, 21.5), ("6000 (2)", 6000, 2, 15)]),
        ('{"id": "tube", "length": 6000}', [("tube", 6000, None, 6000)]),
    ],
)
def test_reads_stock_from_the_command_line(read, text, stock):
    assert list(read(stock=text).stock.values()) == stock


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("6,000", "'000' is no stock"),
        ("6m", "it is in m, but the file states no unit"),
        ("6000@20,4000", "give a cost for every stock, or for none"),
        ("1000", "piece 'rail' is 1,250.5 long and fits no stock"),
        ("6000x2", r"stock '6000' \(2\) runs out"),
        ("absent.csv", "stock=absent.csv: cannot read it"),
    ],
)
def test_refuses_doubtful_stock(read, text, message):
    with pytest.raises(InputError, match=message):
        read(stock=text)


def test_stock_in_another_unit_is_converted(read, tmp_path):
    (tmp_path / "rack.csv").write_text("length (m)\n6\n")
    assert read("length (mm)\n5\n", stock=tmp_path / "rack.csv").stock["1"].length == 6000


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("800", "-800"), "row 3: length must be above 0"),
        (CLEAN.replace(",12\n", ",1.5\n"), "row 3: quantity must be a whole number"),
        (CLEAN.replace("800", ""), "row 3, length: the cell is empty"),
        (CLEAN.replace("1250.5", "1250,5"), "row 2 has more cells than the header"),
        (CLEAN.encode("cp1252"), "line 3 is not utf-8 text.*--with encoding="),
    ],
)
def test_refuses_with_the_cause(read, text, message):
    with pytest.raises(InputError, match=f"cuts.csv: {message}"):
        read(text)


def test_goes_from_a_table_to_a_table_that_reads_back(cli, tmp_path):
    cuts, plan = tmp_path / "cuts.csv", tmp_path / "plan.csv"
    cuts.write_text(CLEAN, encoding="utf-8")
    status, _, error = cli("solve", cuts)
    assert (status, "--with stock=6000" in error) == (2, True)
    assert cli("solve", cuts, "--with", "stock=6000", "--solver", "ffd", "--out", plan)[0] == 0
    assert packbench.load(plan, fields={"stock": 6000}).data.piece_length == 3 * 1250.5 + 12 * 800


@settings(max_examples=200)
@given(st.data())
def test_a_damaged_table_or_stock_is_read_or_refused(read, damaged, data):
    stock = "6000@9,4000x3@5"
    text, stock = data.draw(
        st.tuples(damaged(CLEAN), st.just(stock)) | st.tuples(st.just(CLEAN), damaged(stock))
    )
    try:
        assert read(text, stock=stock).piece_length > 0
    except InputError as error:
        assert "cuts.csv" in str(error)


def test_a_stock_table_is_decoded_like_the_pieces(read, tmp_path):
    (tmp_path / "rack.csv").write_bytes("id;length\nprofilé;6000\n".encode("cp1252"))
    instance = read(CLEAN.encode("cp1252"), stock=tmp_path / "rack.csv", encoding="cp1252")
    assert list(instance.stock) == ["profilé"]
