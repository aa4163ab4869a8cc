"""A file that is read in blocks gives what it gives when it is read whole."""

import gzip
import itertools
import random

import polars as pl
import pytest

from convexmatch.errors import InputError
from convexmatch.io import load
from convexmatch.io.options import Options

COUNT = 400


def lines(form, header=""):
    return header + "".join(
        form.format(k=k, low=7 * k, high=7 * k + 9, third=k % 3) for k in range(COUNT)
    )


def with_line(text, number, line):
    parts = text.split("\n")
    return "\n".join([*parts[: number - 1], line, *parts[number - 1 :]])


CSV = lines("r{k},note {k},{low},{high},{third}\n", "name,note,low,high,kind\n")
GTF = lines('c\ts\tt{third}\t1{low}\t1{high}\t.\t+\t.\tgene_id "G{k}"; depth {k};\n')
BED = lines("c\t{low}\t{high}\tr{k}\t{k}\t+\n")
VCF = lines("c\t1{low}\tv{k}\tAC\tA\t.\t.\t.\tGT\t0/1\t1/1\n", "##fileformat=VCFv4\n")
FILES = {
    "plain": ("t", CSV, ""),
    "selected": ("t", CSV, "--where kind=1 --ignore name"),
    "carried": ("t", CSV, "--all-columns --by kind"),
    "packed": ("t", gzip.compress(CSV.encode()), ""),
    "cut short": ("t", gzip.compress(CSV.encode())[:-30], ""),
    "utf-16": ("t", CSV.replace("r3", "é3").replace("\n", "\r\n").encode("utf-16"), ""),
    "carriage returns": ("t", CSV.replace("\n", "\r") + "\x1a", ""),
    "accents": ("t", CSV.replace("r", "ééé"), ""),
    "late code page": ("t", CSV.replace("r399", "é").encode("cp1252"), ""),
    "late damage": ("t", CSV.replace("r1,", "é,").encode().replace(b"r390", b"\xff"), ""),
    "late NUL": ("t", with_line(CSV, 350, "\0"), ""),
    "late bad cell": ("t", with_line(CSV, 350, "x,y,1,z,2"), ""),
    "late decimal mark": ("t", CSV.replace(",", ";") + "x;y;1;2,5;0\n", "--points p"),
    "comments": ("t", with_line(with_line(CSV, 350, "# a,b,1,2,3"), 90, "# c,d,1,2,3\n"), ""),
    "total": ("t", CSV + "Total,,,,\n", ""),
    "line breaks": ("t", lines('"r{k}\nx,1,2\n""y""",{low},{high}\n', "name,low,high\n"), ""),
    "final breaks": ("t", lines('"r{k}\n",{low},{high}\n', "name,low,high\n"), ""),
    "stray quotes": ("t", CSV.replace("note 7", '5" wide'), ""),
    "days": ("t", lines("2024-01-1{third},x,8:00,9:00\n", "date,x,start,end\n"), ""),
    "edges": ("t", lines("a{k},b{third},{third},x\n", "source,target,on,note\n"), "--where on=1"),
    "matrix": ("t", lines("r{k},1,0,{third}\n", ",x,y,z\n"), ""),
    "doubtful": ("t", lines("{low},{high}\n"), ""),
    "bed": ("t.bed", BED, "--format bed"),
    "wider bed": ("t.bed", lines("d\t{low}\t{high}\n") + BED, "--format bed"),
    "gtf": ("t.gtf", GTF, "--where type=t1 --weight depth"),
    "gff": (
        "t.gff",
        GTF + "c\ts\tx\t1\t2\t.\t.\t.\tID=a;k=b\n##FASTA\n>c\n" + "ACGT\n" * 999,
        "--name k",
    ),
    "vcf": ("t.vcf", VCF, ""),
    "json": ("t", lines('{{"low": {low}, "high": {high}}}\n'), ""),
}

REFUSED = {"cut short", "late damage", "late NUL", "late bad cell", "doubtful"}


@pytest.fixture
def small_blocks(monkeypatch):
    def shrink():
        monkeypatch.setattr("convexmatch.io.parsers.source.CHUNK", 1904)
        monkeypatch.setattr("convexmatch.io.parsers.columnar.FIRST_ROWS", 70)
        monkeypatch.setattr("convexmatch.io.parsers.columnar._BLOCK_ROWS", 90)
        monkeypatch.setattr("convexmatch.io.streaming._SAMPLE", 30)

    return shrink


@pytest.mark.slow
@pytest.mark.parametrize("case", FILES)
def test_blocks_change_nothing(run, small_blocks, case):
    name, content, flags = FILES[case]
    whole = run(f"solve {name} {flags}", p="point\n2\n", **{name: content})
    small_blocks()
    assert run(f"solve {name} {flags}").without_advice() == whole.without_advice()
    assert whole.code == (2 if case in REFUSED else 0), whole.err


@pytest.mark.parametrize("points", [VCF, BED, lines("c,{low},x\n", "chrom,pos,note\n")], ids=len)
def test_points_in_blocks(run, small_blocks, points):
    whole = run("solve t.bed --points p", t_bed=BED, p=points)
    small_blocks()
    assert run("solve t.bed --points p").without_advice() == whole.without_advice()


@pytest.mark.slow
@pytest.mark.parametrize("write", ["write_parquet", "write_ipc", "write_ipc_stream"])
@pytest.mark.parametrize("flags", ["", "--where kind=2", "--all-columns"])
def test_columnar_files(run, small_blocks, write, flags):
    getattr(pl.read_csv(CSV.encode()), write)("t[1]")
    whole = run(f"solve t[1] {flags}")
    small_blocks()
    assert (whole.code, run(f"solve t[1] {flags}")) == (0, whole)


def test_only_needed_columns_are_kept(tmp_path, small_blocks):
    (tmp_path / "t").write_text(CSV)
    small_blocks()
    table = load.load(str(tmp_path / "t"), Options()).ranges.table
    assert [len(cells) for cells in table.columns] == [COUNT, 30, COUNT, COUNT, 30]


def test_any_cut_of_quoted_text(run, small_blocks):
    choose, cells = random.Random(0), ['"a\nb"', '"a,"', '",\n"', 'a"b', '""', '"""\n"""', "x"]
    rows = [f"{choose.choice(cells)},{k},{k},{choose.choice(cells)}\n" for k in range(COUNT * 2)]
    whole = run("solve t --all-columns", t="name,low,high,note\n" + "".join(rows))
    small_blocks()
    assert (whole.code, run("solve t --all-columns")) == (0, whole)


@pytest.mark.parametrize(
    ("line", "words"),
    [(b"1,2\n", "rows, which would need"), (b"\n", "no row in the last"), (b"x", "longer than")],
)
def test_a_file_without_end_is_refused(monkeypatch, small_blocks, line, words):
    small_blocks()
    monkeypatch.setattr("convexmatch.io.streaming.available_memory", lambda: 10**5)
    monkeypatch.setattr("convexmatch.io.streaming.ALWAYS_FITS", 0)
    monkeypatch.setattr("convexmatch.io.parsers.blocks._MAX_WITHOUT_ROWS", 10**4)
    monkeypatch.setattr("convexmatch.io.parsers.blocks.LONGEST_LINE", 10**4)
    pieces = itertools.chain([b"low,high\n1,2\n"], itertools.repeat(line * 100))
    monkeypatch.setattr("convexmatch.io.parsers.source._file_chunks", lambda *_: pieces)
    with pytest.raises(InputError, match=words):
        load.load("t", Options())
