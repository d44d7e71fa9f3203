import datetime
import io
import zipfile

import openpyxl
import pytest

TABLE = [["Survey"], [], ["Y (m)", "ID", "X (m)", "drain"], [2, 7, 1.234, None], ["4,5", "b", 3, 0.1]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, lines in sheets.items():
        sheet = book.create_sheet(title)
        for line in lines:
            sheet.append(line)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_stored_number_keeps_its_point_beside_text_with_a_comma(rows):
    assert rows(workbook(notes=[["read me"]], field=TABLE)) == [("7", 1.234, 2), ("b", 3, 4.5)]


def test_several_tables_need_a_choice(rows, refusal):
    data = workbook(North=TABLE, South=[["x", "y"], [8, 9]])
    assert "'North', 'South' all hold tables; choose one with field.sheet" in refusal(rows, data)
    assert rows(data, sheet="south") == [("1", 8, 9)]
    assert "there is no sheet 'East'" in refusal(rows, data, sheet="East")


@pytest.mark.parametrize("cell", [datetime.date(2024, 5, 1), "=1+1"])
def test_a_date_or_an_uncomputed_formula_is_no_number(rows, refusal, cell):
    assert "sheet 'a', row 6, drain: " in refusal(rows, workbook(a=[*TABLE, [1, "c", 1, cell]]))


def test_other_binary_files(rows, refusal):
    assert "not a readable .xlsx workbook" in refusal(rows, workbook(a=TABLE)[:900])
    assert "save it as .xlsx" in refusal(rows, b"\xd0\xcf\x11\xe0" + bytes(100))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("field.csv", "1,2")
    assert "unpack it" in refusal(rows, file.getvalue())
