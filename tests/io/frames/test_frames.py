"""Tables of many graphs: Polars, pandas and Dask."""

import pickle
import time

import dask.dataframe as dd
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from distributed import Client, LocalCluster

import convexmatch as cm


def random_tables(rows=300, groups=12):
    rng = np.random.default_rng(0)
    low = rng.integers(0, 30, rows)
    ranges = {
        "site": [f"s{k}" for k in rng.integers(0, groups, rows)],
        "low": low,
        "high": low + rng.integers(0, 6, rows),
        "weight": rng.integers(1, 5, rows) / 10,  # many ties, which round differently
    }
    points = {"site": ranges["site"][:200], "name": [f"p{k}" for k in range(200)]}
    return pd.DataFrame(ranges), pd.DataFrame(points | {"point": rng.uniform(0, 35, 200)})


def lines(frame):
    return sorted(frame.itertuples(index=False))


@pytest.mark.slow
@pytest.mark.parametrize("threads", [False, True])
@pytest.mark.parametrize("weight", [None, "weight"])
@pytest.mark.parametrize("with_points", [False, True])
def test_each_group_is_solved_as_if_alone(weight, with_points, threads, request):
    if threads:
        request.getfixturevalue("large_paths")
    ranges, points = random_tables()
    pairs = cm.solve_frame(ranges, by="site", weight=weight, points=points if with_points else None)
    for site, own in ranges.groupby("site"):
        spots = points[points.site == site] if with_points else None
        graph = cm.ConvexGraph.from_ranges(
            own.low,
            own.high,
            spots.point if with_points else None,
            row_weights=own.weight,
            row_labels=own.index,
            column_labels=spots.name if with_points else None,
        )
        found = pairs[pairs.site == site]
        cm.verify(graph, zip(found.row, found.column, strict=True))
        best = cm.solve(graph, weight=weight).bound
        assert (found.weight.sum() if weight else len(found)) == pytest.approx(best)


def test_polars_pandas_and_the_command_agree(run):
    ranges, points = random_tables()
    from_pandas = cm.solve_frame(ranges, by="site", points=points, closed="left")
    from_polars = cm.solve_frame(
        pl.from_pandas(ranges), by=["site"], points=pl.from_pandas(points), closed="left"
    )
    assert from_polars.equals(pl.from_pandas(from_pandas))
    files = {"r": ranges.to_csv(index=False), "p": points.to_csv(index=False)}
    answer = run("solve r --points p --by site --closed left --format json", **files)
    assert answer.pairs == from_polars.select("row", "column").rows()


def test_types_and_names_are_kept():
    days = pd.to_datetime(["2024-01-01", "2024-01-02", "2024-01-05"], utc=True)
    frame = pd.DataFrame(
        {"a": pd.Categorical([*"xxy"]), "b": [1, 2, 2], "who": ["007", None, "c"], "on": days},
        index=[7, 7, 9],
    ).assign(off=days, junk=[{}, 1, "x"])
    pairs = cm.solve_frame(frame, by=["a", "b"], low="on", high="off", name="who")
    assert pairs.columns.tolist() == ["a", "b", "row", "column", "low", "high", "row_index"]
    assert (pairs.a.dtype, pairs.low.dtype) == (frame.a.dtype, frame.on.dtype)
    assert (pairs.row[0], pairs.row_index.tolist()) == ("007", [0, 1, 2])


def test_odd_column_names_and_unlike_keys():
    frame = pl.DataFrame({"^g.*$": [1, 2], "low": [0, 0], "high": [5, 5]})
    points = pl.DataFrame({"^g.*$": ["2", "x"], "point": [3, 4]})
    assert cm.solve_frame(frame, by="^g.*$", points=points).row(0)[:3] == (2, 1, 3)


def test_points_as_a_sequence_and_no_groups():
    frame = pl.DataFrame({"start": [0.5, 2.5], "end": [3, 4]})
    assert cm.solve_frame(frame, by=None, points=[4, 1])["column"].to_list() == [1, 4]
    assert cm.solve_frame(frame.clear(), by=None, points=[4, 1]).height == 0
    with pytest.warns(UserWarning, match="no range holds any point"):
        cm.solve_frame(frame, by=None, points=[9])


@pytest.mark.parametrize("kind", [pl.DataFrame, pd.DataFrame])
@pytest.mark.parametrize(
    ("keys", "by", "message"),
    [
        (["a", None], "g", "row 1, column 'g': the empty cell gives no group"),
        ([1.0, float("nan")], "g", "row 1, column 'g'.* no group"),
        ([1, 2], "site", "no column 'site'"),
        ([1, 2], 0, "strings"),
    ],
)
def test_bad_groups(kind, keys, by, message):
    with pytest.raises(cm.InputError, match=message):
        cm.solve_frame(kind({"g": keys, "low": [0, 1], "high": [1, 2]}), by=by)


@pytest.mark.slow
def test_graphs_results_and_errors_can_be_pickled():
    def copied(value):
        return pickle.loads(pickle.dumps(value))

    path = cm.BipartiteGraph.from_edges("aabb", "xyyz", [1, 2, 3, 4])
    for graph in (
        cm.ConvexGraph([0, 1], [1, 2], weights=[1.5, 2, 3, 4]),
        cm.ConvexGraph.from_ranges([0], [5], [3, 1], row_labels=["a"]),
        cm.CircularGraph([3], [0], 4),
        *(path, cm.TriadGraph(path, "y", ["x", "z", ""]), nx.path_graph(5)),
    ):
        solution, schedule = cm.solve(graph), cm.schedule(graph)
        twin = copied(solution)
        assert twin.matching.pairs == cm.solve(copied(graph)).matching.pairs
        cm.verify(copied(graph), twin.matching, twin.cover)
        assert list(copied(schedule)) == list(schedule)
    for fail in (
        lambda: cm.ConvexGraph([3], [0]),
        lambda: cm.convex_order(nx.cycle_graph(6)),
        lambda: cm.verify(path, [("a", "z")]),
    ):
        with pytest.raises((cm.InputError, cm.CertificateError)) as caught:
            fail()
        twin = copied(caught.value)
        assert (type(twin), str(twin)) == (caught.type, str(caught.value))


@pytest.fixture(scope="module")
def client():
    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **settings) as cluster, Client(cluster) as client:
        yield client


@pytest.mark.slow
@pytest.mark.parametrize("points", ["none", "local", "lazy"])
def test_dask_gives_the_local_pairs(client, points):
    ranges, spots = random_tables()
    lazy_spots = {"none": None, "local": spots, "lazy": dd.from_pandas(spots, npartitions=3)}[
        points
    ]
    lazy = cm.solve_frame(dd.from_pandas(ranges, npartitions=5), by="site", points=lazy_spots)
    local = cm.solve_frame(ranges, by="site", points=None if points == "none" else spots)
    assert isinstance(lazy, dd.DataFrame)
    assert lines(lazy.compute()) == lines(local)


@pytest.mark.slow
def test_dask_with_empty_partitions_from_parquet_to_parquet(client, tmp_path):
    ranges = random_tables(groups=2)[0].assign(name=lambda table: "r" + table.index.astype(str))
    dd.from_pandas(ranges, npartitions=6).to_parquet(tmp_path / "in")
    kept = "name.str.len() == 4 and not name.str.startswith('r1')"
    table = dd.read_parquet(tmp_path / "in").map_partitions(lambda part: part.query(kept))
    cm.solve_frame(table, by="site").to_parquet(tmp_path / "out")
    assert lines(pd.read_parquet(tmp_path / "out")) == lines(
        cm.solve_frame(ranges.query(kept), by="site")
    )


@pytest.mark.slow
def test_dask_is_lazy_and_names_the_row_at_fault(client):
    ranges = random_tables()[0]
    ranges.loc[250, "site"] = None
    lazy = cm.solve_frame(dd.from_pandas(ranges, npartitions=4), by="site")
    with pytest.raises(cm.InputError, match="row 250, column 'site'"):
        lazy.compute()
    with pytest.raises(cm.InputError, match="holds text"):
        cm.solve_frame(dd.from_pandas(ranges.astype({"low": str})), by="site")


@pytest.mark.slow
def test_dask_survives_a_restarted_worker(client, tmp_path):
    """The last partition is held back until a worker has been restarted."""
    ranges = random_tables()[0]

    def held(part):
        if part.index[-1] == len(ranges) - 1:
            (tmp_path / "waiting").touch()
            while not (tmp_path / "go").exists():
                time.sleep(0.02)
        return part

    table = dd.from_pandas(ranges, npartitions=6)
    future = client.compute(cm.solve_frame(table.map_partitions(held, meta=table), by="site"))
    try:
        while not (tmp_path / "waiting").exists() and not future.done():
            time.sleep(0.02)
        busy = [worker for worker, tasks in client.processing().items() if tasks]
        assert client.restart_workers(busy[:1], timeout=120) == {busy[0]: "OK"}
        assert not future.done()
    finally:
        (tmp_path / "go").touch()
    assert lines(future.result(timeout=120)) == lines(cm.solve_frame(ranges, by="site"))
