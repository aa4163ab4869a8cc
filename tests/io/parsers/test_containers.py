"""What a table may be packed in."""

import bz2
import io
import lzma
import zipfile

import polars as pl
import pytest
import xlsxwriter
from samples import workbook

import convexmatch as cm

TEXT = b"name,low,high\na,1,5\nb,7,9\n"
FRAME = pl.read_csv(TEXT)
PAIRS = [("a", 1), ("b", 7)]


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def with_clocks(rows, **options):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, options) as book:
        sheet, clock = book.add_worksheet(), book.add_format({"num_format": "[h]:mm"})
        for at, cells in enumerate(rows):
            sheet.write_row(at, 0, cells, clock)
    return file.getvalue()


FORMS = {
    "bz2": bz2.compress(TEXT),
    "xz": lzma.compress(TEXT),
    "zip": zipped(**{"folder/r.csv": TEXT, "__MACOSX/._r.csv": b""}),
    "json": FRAME.write_json(),
    "json over lines": FRAME.write_json().replace(",", ",\n  ").replace("[", "[\n"),
    "json columns": '{"name": ["a", "b"], "low": [1, 7], "high": [5, 9]}',
    "json in an object": f'{{"version": 2, "rows": {FRAME.write_json()}}}',
    "json lines": FRAME.write_ndjson(),
    "arrow": FRAME.write_ipc(None).getvalue(),
    "arrow stream": FRAME.write_ipc_stream(None).getvalue(),
    "two lines of header": workbook([["name", "Band", None], [None, "low", "high"], *FRAME.rows()]),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(run, form):
    assert run("solve r --format json", r=FORMS[form]).pairs == PAIRS


def test_an_archive_keeps_its_members_format(run):
    assert run("solve r --format json", r=zipped(**{"x.bed": "1\t0\t5\n"})).pairs == [(0, 0)]
    assert run("solve r", r=zipped(a=TEXT, b=TEXT)).refused("2 files (a, b)")


def test_points_on_another_sheet(run):
    book = workbook([FRAME.columns, *FRAME.rows()], [["point"], [2], [8]])
    for flags in ("--points r --point-sheet Sheet2", "--point-sheet Sheet2"):
        assert run(f"solve r --format json {flags}", r=book).pairs == [("a", 2), ("b", 8)]
    assert run("solve r --point-sheet Other").refused("give --point-sheet one of")
    assert run("solve r --points p --point-sheet Sheet2", p="point\n1\n").refused("workbook")


@pytest.mark.parametrize("from_1904", [False, True])
def test_times_of_day(run, from_1904):
    book = with_clocks([["start", "end"], [0.75, 1], [1.25, 1.5]], date_1904=from_1904)
    pairs = run("solve r --format json", r=book).json["pairs"]
    assert [pair["high"] for pair in pairs] == ["24:00:00", "36:00:00"]


def test_error_cells(run):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["name", "p", "q", "r"])
        sheet.write_row(1, 0, ["a", 1, 0, 0])
        sheet.write_formula(1, 2, "=NA()", None, "#N/A")
    assert run("solve r", r=file.getvalue()).refused("row 2, column 'q': '#N/A'")


def test_a_sheet_is_as_large_as_its_cells_make_it(run):
    with zipfile.ZipFile(io.BytesIO(workbook([FRAME.columns, *FRAME.rows()]))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = parts["xl/worksheets/sheet1.xml"].replace(b"A1:C3", b"A1:XFD1048576")
    book = zipped(**parts | {"xl/worksheets/sheet1.xml": sheet})
    assert run("solve r --format json", r=book).pairs == PAIRS
    book = zipped(**parts | {"xl/worksheets/sheet1.xml": sheet.replace(b'"C3"', b'"XFD1048576"')})
    assert run("solve r", r=book).refused("would need about")


def test_old_workbooks(run):
    import xlwt

    def saved(fault):
        book, file = xlwt.Workbook(), io.BytesIO()
        sheet = book.add_sheet("s")
        for row, cells in enumerate([FRAME.columns, *FRAME.rows()]):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell)
        if fault:
            sheet.write(3, 0, "c")
            sheet.row(3).set_cell_error(1, "#N/A!")
        book.save(file)
        return file.getvalue()

    assert run("solve r --format json", r=saved(False)).pairs == PAIRS
    assert run("solve r --skip-blank", r=saved(True)).refused("row 4", "#N/A")


@pytest.mark.parametrize(
    ("content", "word"),
    [('[{"low": 1,', "not valid JSON"), ('{"a": [{"x": 1}], "b": [{"x": 2}]}', "several lists")],
)
def test_bad_json(run, content, word):
    assert run("solve r", r=content).refused(word)


@pytest.mark.parametrize(("closed", "edges"), [("left", 4), ("both", 5), ("neither", 3)])
def test_intervals_of_pandas(tmp_path, closed, edges):
    import pandas as pd

    frame = pd.DataFrame({"span": pd.arrays.IntervalArray.from_tuples([(0, 4)], closed=closed)})
    frame.to_parquet(tmp_path / "r.parquet")
    frame.to_feather(tmp_path / "r.arrow")
    for source in (frame, tmp_path / "r.parquet", tmp_path / "r.arrow"):
        assert sum(map(len, cm.schedule(cm.read(source)))) == edges


def test_a_float_does_not_round_the_integers_beside_it(run):
    text = f'[{{"low": {2**53 + 1}, "high": {2**53 + 1}}}, {{"low": {2**53}, "high": {2**53}.0}}]'
    assert run("solve r --format json", r=text).pairs == [(1, 2**53), (0, 2**53 + 1)]
