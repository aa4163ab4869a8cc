"""`solve_frame` reads a table as `read` does, and checks its answer."""

import dask.dataframe as dd
import pandas as pd
import pytest

import convexmatch as cm
from convexmatch.solver import matching

BASES = pd.DataFrame({"chrom": "chr1", "chromStart": [100, 101, 102], "chromEnd": [101, 102, 103]})


@pytest.fixture(params=["pandas", pytest.param("dask", marks=pytest.mark.slow)])
def solve(request):
    def on_dask(table, **options):
        return cm.solve_frame(dd.from_pandas(table, 2), **options).compute(scheduler="sync")

    return on_dask if request.param == "dask" else cm.solve_frame


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("by", ["chrom", None])
def test_the_end_under_chromend_is_left_out(solve, by):
    assert sorted(solve(BASES, by=by)["column"]) == [100, 101, 102]
    assert len(solve(BASES, by=by, closed="both")) == 2
    assert len(solve(BASES.head(1), by=by, points=[101])) == 0


def test_an_end_that_is_marked_exclusive_is_left_out(solve):
    assert len(solve(pd.DataFrame({"low": [1, 2, 3], "high (exclusive)": [2, 3, 4]}))) == 3


def test_an_answer_that_is_not_the_best_is_rejected(solve, monkeypatch):
    right = matching.match_and_cover

    def one_pair_short(*arguments):
        (rows, columns, weight), cover = right(*arguments)
        return matching.Matching(rows[1:], columns[1:], max(weight - 1, 0)), cover

    monkeypatch.setattr(matching, "match_and_cover", one_pair_short)
    with pytest.raises(cm.CertificateError):
        solve(BASES, by="chrom")
