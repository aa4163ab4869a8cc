"""Whatever the bytes, the readers give an answer, an InputError or a CertificateError."""

import contextlib
import gzip
import io

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import CLEAN, FROZEN, SAME, workbook

import convexmatch as cm
from convexmatch.checker.certificate import check_certificate
from convexmatch.io.certificate import read_certificate
from convexmatch.io.load import load
from convexmatch.io.options import Options
from convexmatch.io.output import reports
from convexmatch.io.output import text as formats
from convexmatch.io.parsers import delimited
from convexmatch.io.parsers.blocks import Block
from convexmatch.io.parsers.delimited import Layout
from convexmatch.io.parsers.source import open_source
from convexmatch.io.parsers.tokenizer import Dialect

PARQUET = io.BytesIO()
pl.read_csv(CLEAN.encode()).write_parquet(PARQUET)
SAMPLES = [
    *(form if isinstance(form, bytes) else form.encode() for form in SAME.values()),
    *(
        gzip.compress(CLEAN.encode(), mtime=0),
        PARQUET.getvalue(),
        workbook([["low", "high"], [1, 2]]),
    ),
    *((FROZEN / name).read_bytes() for name in ("regions.bed", "edges.csv", "points.csv")),
    b"start,end,weight\n2024-01-05 10:00,13/02/2024,1.5\n",
    b"start,end\n22:00,6:30 am\n",
    b",x,y\na,1,0\nb,x,2.5\n",
    b"##fileformat=VCFv4\nc\t5\tv\tAC\tA\t.\t.\tEND=9\n",
    b"##gff-version 3\nc\ts\tgene\t1\t5\t.\t+\t.\tID=g\n",
    b"name,band\na,2.4-2.5 GHz\nb,900 MHz to inf\n",
    b"region\nchr1:5-9\n",
    b"date,start,duration\n20240131,10 PM,1h30m\n",
    b"day,centre,width\nMon,9:00,1:00\n",
    b"centre (MHz),width (kHz)\n2.5,20\nTotal,20\n",
    b'[{"low": 1, "high": 2.5}, {"low": 3, "high": 4}]',
    b"p edge 3 2\ne 1 2\ne 2 3\n",
    b"0 1 {'weight': 2}\n1 2 {}\n",
    b'*Vertices 2 1\n1 "a"\n*Edges\n1 2\n',
    b"graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]",
    b"Dhc\n:Fa@x^\n",
    b"p ocr 2 2 2\n1 3\n2 4\n",
    b"@SQ\tSN:c\nc\t1\t5\t+\ta\n",
    b"*Vertices 3 1\n*Matrix\n1 2.5\n*Edgeslist\n1 2\n",
    b"plot,year,p,q,r,note\nA,2019,1,0,0,x y\nB,2020,0,1,0,z\nAll,4039,1,1,0,\n",
    b"visit date,time\n2024-01-31,9-11 AM\n",
    b"% bip\n1 1 2\n1 2 3\n",
    b"%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 2.5\n2 1 1\n",
    b"%%MatrixMarket matrix array integer general\n1 2\n1\n2\n",
]
TOKENS = b'\n \r , ; \t " # % - . 0 9 e [ ] { } : null 1e999 99999999999999999999 \0 \xff'.split(
    b" "
)
FLAGS = [{}, {}, {"kind": "ranges"}, {"kind": "bed"}, {"kind": "edges"}, {"kind": "matrix"}]
FLAGS += [
    {"kind": "graph"},
    {"skip_blank": True},
    {"ignore": ["1"]},
    {"where": ["2=1"]},
    {"day": ["1"]},
    {"by": ["1"]},
    {"period": "24:00"},
    {"period": "360"},
    {"header": True},
    {"header": False},
]


@st.composite
def damaged(draw, samples):
    data = draw(st.sampled_from(samples))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        new = draw(st.sampled_from([b"", b" ", *TOKENS]) | st.binary(max_size=2))
        data = data[:at] + new + data[at + draw(st.sampled_from([0, 0, 1, 1, 2, 7, 999])) :]
    return data


@pytest.mark.slow
@settings(max_examples=500)
@given(data=damaged(SAMPLES), flags=st.sampled_from(FLAGS), as_points=st.booleans())
def test_readers(tmp_path, data, flags, as_points):
    (path := tmp_path / "input").write_bytes(data)
    with contextlib.suppress(cm.InputError):
        if as_points:
            loaded = load(str(FROZEN / "ranges.csv"), Options(points=str(path)))
        else:
            loaded = load(str(path), Options(**flags))
        report = reports.solution_report(loaded, cm.solve(loaded.graph, weight=None, general=True))
        assert b"".join(formats.as_csv(report)).startswith(b"row,column")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "name", "flags"),
    [
        ("regions.bed", "v1-bed.json", {}),
        ("regions.bed", "v1-schedule.json", {}),
        ("ranges.csv", "v1-levels.json", {"points": str(FROZEN / "points.csv")}),
        ("edges.csv", "v1-order-pieces.json", {"unweighted": True}),
        ("edges.csv", "v1-order-schedule.json", {}),
    ],
)
def test_certificates(tmp_path, source, name, flags):
    """Damage may be harmless, but never changes what is proved."""
    graph, path = load(str(FROZEN / source), Options(**flags)).graph, tmp_path / "certificate"
    truth = check_certificate(graph, read_certificate(open_source(str(FROZEN / name))))

    @settings(max_examples=300)
    @given(damaged([(FROZEN / name).read_bytes()]))
    def check(data):
        path.write_bytes(data)
        with contextlib.suppress(cm.InputError, cm.CertificateError):
            assert check_certificate(graph, read_certificate(open_source(str(path)))) == truth

    check()


CELLS = st.sampled_from(
    ["", "a", "1", " a ", '""', '"a,b"', '" a"', '"a""b"', 'a"b', "#", "\u00a0"]
)


@pytest.mark.slow
@settings(max_examples=200)
@given(st.lists(st.lists(CELLS, min_size=2, max_size=3), min_size=1, max_size=4))
def test_the_fast_path_reads_what_the_general_one_reads(rows):
    text, commas = "".join(",".join(row) + "\n" for row in rows).encode(), Dialect(",")
    if fast := delimited.read_clean(text, 1, commas, 3):
        layout = Layout(None, 1, 3, set(), [])
        general = delimited._read_any(
            Block(text, 1), commas, layout, "text", delimited.Oddities(), {"#"}
        )
        assert [*map(list, fast[0]), list(fast[1])] == [*map(list, general[0]), list(general[1])]


@pytest.mark.parametrize("space", [" ", "\t", "\x0b", "\x0c", "\u00a0", "\u3000"])
@pytest.mark.parametrize("end", ["", "\n"])
def test_the_fast_path_trims_a_lone_space_wherever_it_is(monkeypatch, space, end):
    monkeypatch.setattr("convexmatch.io.parsers.blocks._IN_CACHE", 3)
    clean = "a b,cd\nef,g h"
    for at in range(len(clean) + 1):
        text = clean[:at] + space + clean[at:]
        columns = delimited.read_clean((text + end).encode(), 1, Dialect(","), 2)[0]
        meant = [tuple(cell.strip() for cell in line.split(",")) for line in text.split("\n")]
        assert list(zip(*columns, strict=True)) == meant
