import contextlib
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.errors import InputError
from analysis.tables import grids
from analysis.tables.reading import read_table

CLEAN = "name,Onset (s)\nZoë,1.5\nb,NA\n"


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def numbers(*texts, delimiter="\t"):
    lines = [f"a{delimiter}b", *(f'x{delimiter}"{text}"' for text in texts)]
    return [row.number(1) for row in read_table("\n".join(lines).encode(), "t.csv").rows]


SAVED = {
    **{codec: CLEAN.encode(codec) for codec in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "tabs": CLEAN.replace(",", "\t").encode(),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "semicolons": "name;Onset (s)\r\nZoë;1,5\r\nb;\r\n".encode(),
    "declared": "sep=;\nname;Onset (s)\nZoë;1,5\nb;#N/A".encode(),
    "title": f"Export of March,\n,\n\n{CLEAN}\n,\n".encode(),
    "padded": ' NAME , onset_s ,\n Zoe\u0308\xa0, "1.5",\nb,n/a,\n'.encode(),
    "joined": "name,Onset (s)\nZoë,1.5\nname,Onset (s)\nb,\n".encode(),
    "xlsx": workbook(
        [], [["Cover"]], [["Title"], [], ["name", "Onset (s)"], ["Zoë", 1.5], ["b", None]]
    ),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(form):
    table = read_table(SAVED[form], "t")

    name, onset = table.column("name"), table.column("start_s", "onset_s")
    assert [(row.text(name), row.optional_number(onset)) for row in table.rows] == [
        ("Zoë", 1.5),
        ("b", None),
    ]


def test_a_guessed_code_page_is_reported_and_can_be_given():
    data = "name,n\nЖ,1".encode("cp1251")

    assert "Windows-1252" in read_table(data, "t").warnings[0]
    assert read_table(data, "t", encoding="cp1251").rows[0].text(0) == "Ж"


@pytest.mark.parametrize(
    ("codec", "name", "shown"),
    [("cp1251", "Ким", "Êèì"), ("cp932", "山田", "ŽR“c"), ("cp1250", "Dvořák", "Dvoøák")],
)
def test_another_code_page_is_shown_as_read_and_explains_a_column_not_found(codec, name, shown):
    table = read_table(f"event,{name},b\n1,2,3".encode(codec), "t")

    assert f"which gives “{shown}”" in table.warnings[0]
    with pytest.raises(InputError, match="save it as CSV UTF-8"):
        table.column(name)


def test_expected_names_find_the_header_below_a_title_as_wide_as_the_table():
    table = read_table(b"Exported,March\nname,onset\na,1", "t", expect=["name", "onset"])

    assert (table.header_line, table.headers) == (2, ["name", "onset"])


def test_expected_names_find_the_sheet():
    data = workbook([["a", "b"], [1, 2]], [["name", "onset"], ["x", 1]])

    assert read_table(data, "t", expect=["onset"]).headers == ["name", "onset"]
    assert "2 sheets" in read_table(data, "t").warnings[0]


def test_one_column_with_decimal_commas_is_one_column():
    assert [row.number(0) for row in read_table(b"onset\n1,5\n2,25", "t").rows] == [1.5, 2.25]


def test_numbers_are_read_as_people_write_them():
    assert numbers("−1,5", "1.234,5", "1,234.5", "1\u202f234", "1e-3", "+.5", "0,125") == [
        *(-1.5, 1234.5, 1234.5, 1234, 0.001, 0.5, 0.125)
    ]


def test_the_rest_of_the_column_settles_what_one_mark_and_three_digits_mean():
    assert numbers("1,234", "2,5") == [1.234, 2.5]
    assert numbers("1,234", "2.5") == [1234, 2.5]
    assert numbers("1.234", "2,5") == [1234, 2.5]
    assert numbers("1,234", delimiter=";") == numbers("1.234", delimiter=";") == [1.234]
    with pytest.raises(InputError, match=r"could mean 1\.234 or 1234"):
        numbers("1,234")


@pytest.mark.parametrize("text", ["inf", "1e999", "1_0", "1,2,3", "3 s", "NaN"])
def test_what_is_not_a_finite_number_is_refused_with_its_cell(text):
    with pytest.raises(InputError, match=r"t.csv, row 3, column 2 \(“b”\): .* is not a number"):
        numbers("1", text)


def test_a_time_may_be_written_as_on_a_clock():
    assert read_table(b"a,t\nx,1:02:03.5", "t").rows[0].seconds(1) == 3723.5
    with pytest.raises(InputError, match="“8:23” could be hours or minutes"):
        read_table(b"a,t\nx,8:23", "t").rows[0].seconds(1)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n,,\n", "is empty"),
        (b"a,b\n", "no rows below the header"),
        (b'a,b\n1,"2\n3,4', "row 2: a quote"),
        (b"a,b\n1,2\n3,4,5\n6,7", "row 3: the row has more cells"),
        (b"a,b\n1,2,5\n3,4,5", "row 2: the row has more cells"),
        (b"a,A\n1,2", "have the same name"),
        (b"b,c\n1,2", "no column called “a”. The header has “b”, “c”"),
        (b"\x89PNG\x00\x01\x02\x03\x04", "not a CSV, TSV or xlsx"),
        (b"\xd0\xcf\x11\xe0", "Save it as xlsx"),
        (workbook([["a"], [1]])[:500], "damaged"),
        (b"a," * 2001, "more than 2,000 columns"),
        (b"a\n" + b"x" * 200_000, "too long"),
    ],
    ids=range(12),
)
def test_a_bad_file_is_refused_with_its_cause(data, message):
    with pytest.raises(InputError, match=message):
        read_table(data, "t").column("a")


@pytest.mark.parametrize("limit", ["bytes", "rows", "cells", "filled_cells"])
def test_a_table_past_a_limit_is_refused(limit):
    with pytest.raises(InputError, match=r"(larger|more) than"):
        read_table(b"a,b\n" * 11, "t", limits=grids.Limits(**{limit: 10}))


def test_a_workbook_that_unpacks_too_far_is_refused_unopened(monkeypatch):
    monkeypatch.setattr(grids, "MAX_UNPACKED_BYTES", 10_000)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 20_000)

    with pytest.raises(InputError, match="unpacks to more"):
        read_table(file.getvalue(), "t")


@given(st.binary() | st.text("a1,;\t\"\r\n.='").map(str.encode))
def test_any_bytes_give_a_rectangle_or_a_message(data):
    with contextlib.suppress(InputError):
        table = read_table(data, "t")
        assert {len(row.cells) for row in table.rows} == {len(table.headers)}


@pytest.mark.parametrize(
    "text",
    [
        "event,rater,score|Case 1, left,1,2|Case 1, left,2,3|Case 2, left,1,4",
        "what,Ann,Bo|spike, left,1,2|wave, right,2,3|blink, both,1,4",
        "what,Ann,Bo|spike,1,2|wave, right,2,3|blink, both,1,4|pop, left,3,3",
        "what,Ann,Bo|night 1, early,W,N1|night 1, late,N2,N2|night 2, early,W,W",
        "onset,duration|1,5,2,5|3,5,1,0|7,25,1,5",
    ],
)
def test_rows_that_unquoted_commas_made_longer_than_the_header_are_refused(text):
    with pytest.raises(InputError, match="longer than the header in row 1"):
        read_table(text.replace("|", "\n").encode(), "t")


@pytest.mark.parametrize("header", ["case,1,2,3", "case,R1,R2,R3", ",Ann,Bo,Cy"])
def test_a_title_with_a_comma_is_still_a_title(header):
    text = f"Scores, March\n{header}\nc1,4,2,2\nc2,1,1,2\n"

    assert read_table(text.encode(), "t").headers == header.split(",")
