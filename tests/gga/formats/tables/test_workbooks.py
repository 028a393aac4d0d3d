"""Workbooks with merged cells and needless formatting, and small ones that unpack to far too much."""

import io
import zipfile

import pytest
from openpyxl import Workbook

import gga
from gga.formats.tables.archive import slimmed

HEADER = ["id", "quantity", "delivery_x", "delivery_y", "delivery_earliest", "delivery_latest", "address"]
ROWS = [HEADER, ["a", 1, 3, 4, "08:00", "09:00", "Mill Lane"]]
SHEET = "xl/worksheets/sheet1.xml"


def workbook(rows=ROWS, merged=(), part=SHEET, before=b"</sheetData>", insert=b""):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            content = old.read(name)
            assert name != part or before in content
            new.writestr(name, content.replace(before, insert + before, 1) if name == part else content)
    return out.getvalue()


@pytest.fixture
def read(save):
    return lambda content: gga.read_instance(save(content, "day.xlsx"), save("id,x,y,capacity\nvan,0,0,9\n", "f.csv"))


def test_an_order_that_is_merged_over_two_rows_is_one_order(read):
    rows = [*ROWS, [*[None] * 6, "Leeds"]]
    assert read(workbook(rows, [f"{column}2:{column}3" for column in "ABCDEF"])) == read(workbook())


def test_a_merged_amount_holds_for_each_row_with_a_warning(read, warned):
    instance = read(workbook([*ROWS, ["b", None, 5, 6]], ["B2:B3", "G2:G3"]))
    assert [(each.quantity, each.info) for each in instance.requests] == [(1, {"address": "Mill Lane"})] * 2
    assert "row 3, quantity: the cell is merged with one above" in warned()[0]


def test_a_merged_cell_that_contradicts_its_second_row_does_not_refuse_the_sheet(read, warned):
    instance = read(workbook([*ROWS, ["b", 1, 5, 6, None, "07:00"]], ["E2:E3"]))
    assert instance.requests[1].delivery.window == (0, 420)
    assert "each merged cell holds for its first row only" in warned()[0]


def test_formatting_out_to_the_last_column_and_row_is_never_parsed(read, save):
    rows = b"".join(
        b'<row r="%d" ht="9"><c r="A%d" s="0"/><c r="XFD%d" s="0"/></row>' % (n, n, n) for n in range(3, 9000)
    )
    content = workbook(insert=rows + b'<row r="1048576"/>')
    assert read(content) == read(workbook())
    with zipfile.ZipFile(slimmed(save(content))) as slim:
        assert slim.read(SHEET).count(b"<row") == 2


def test_a_value_in_the_last_column_and_row_is_passed_over(read):
    assert read(workbook(insert=b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>')) == read(workbook())


BOMBS = {
    "one row": lambda: workbook(insert=b"<row>" + b"<c><v>1</v></c>" * 400_000 + b"</row>"),
    "many rows": lambda: workbook(insert=b"<row><c/></row>" * 300_000),
    "one text": lambda: workbook(insert=b'<row><c t="str"><v>' + b"a" * 12_000_000 + b"</v></c></row>"),
    "styles": lambda: workbook(part="xl/styles.xml", before=b"</cellXfs>", insert=b"<xf/>" * 100_000),
    "names": lambda: workbook(part="xl/workbook.xml", before=b"</sheets>", insert=b"<sheet/>" * 100_000),
}


@pytest.mark.parametrize("name", BOMBS)
def test_a_small_file_that_unpacks_to_too_much_is_refused_before_it_is_parsed(read, refusal, monkeypatch, name):
    monkeypatch.setattr("gga.formats.tables.workbook.load_workbook", None)
    content = BOMBS[name]()
    assert len(content) < 30_000
    assert "day.xlsx: is too large: its part xl/" in refusal(content, read=read)


def test_xml_entities_are_refused(read, refusal):
    content = workbook(before=b"<worksheet", insert=b'<!DOCTYPE a [<!ENTITY b "c">]>')
    assert "XML entities" in refusal(content, read=read)


def test_running_out_of_memory_is_a_refusal(read, refusal, monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr("gga.formats.tables.workbook.load_workbook", exhausted)
    assert "not enough memory" in refusal(workbook(), read=read)
