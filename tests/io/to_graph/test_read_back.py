"""Our own results serve as pins and as plans, whatever the names."""

import polars as pl
import pytest

NAMES = ["Ann ", "Ann", None, "", " ", "# a", "#1", "% b", "// c", "row", "NA", "#N/A", "Total"]
NAMES += ["=1+1", "'=1+1", "a\nb", "a\tb", 'say "x", y', "007", "7", "-", "same", "same"]
PLACES = list(range(len(NAMES)))
DISTINCT = [name for name in dict.fromkeys(NAMES) if name is not None]
FORMATS = ["csv", "tsv", "json", "jsonl", "xlsx", "parquet"]


def reads_back(run, arguments, suffix, size):
    assert run(f"solve {arguments} -o out.{suffix}").code == 0
    assert run(f"verify {arguments} out.{suffix} --format json").json["size"] == size
    assert run(f"solve {arguments} --pin out.{suffix} --format json").json["size"] == size


@pytest.mark.slow
@pytest.mark.parametrize("suffix", FORMATS)
def test_ranges_and_points(run, suffix):
    pl.DataFrame({"name": NAMES, "low": PLACES, "high": PLACES}).write_parquet("r")
    pl.DataFrame({"name": NAMES[::-1], "point": PLACES}).write_parquet("p")
    reads_back(run, "r --points p", suffix, len(NAMES))


@pytest.mark.slow
@pytest.mark.parametrize("suffix", FORMATS)
def test_edges(run, suffix):
    pl.DataFrame({"row": DISTINCT, "column": DISTINCT[::-1]}).write_parquet("e")
    reads_back(run, "e", suffix, len(DISTINCT))


def test_a_matrix_whose_names_repeat(run):
    run("solve m", m=",x,x,y\na,1,0,0\na,0,1,0\n")
    reads_back(run, "m", "csv", 2)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [*FORMATS, "bed"])
def test_no_pairs(run, suffix):
    run("solve r.bed", r_bed="c\t1\t3\n", p_bed="c\t8\t9\n")
    reads_back(run, "r.bed --points p.bed", suffix, 0)


@pytest.mark.parametrize(
    "pin", ["row,column\na,4", "row,point\na,4.0", "row,point,note\na,4 kHz,x", "row,column\na,y"]
)
def test_a_point_by_its_position(run, pin):
    files = {"r": "name,low,high\na,1,5\n", "p": "name,point (kHz)\nx,2\ny,4\n", "k": pin}
    assert run("solve r --points p --pin k --format json", **files).pairs == [("a", "y")]
    assert run("solve r --points p --pin k", k="row,column\na,3").refused("no such point")
