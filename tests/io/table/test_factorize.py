import polars as pl
import pytest

from convexmatch.io.table.factorize import number_keys


@pytest.mark.parametrize("hashes_collide", [False, True])
def test_many_text_keys_are_numbered_by_first_appearance(monkeypatch, hashes_collide):
    if hashes_collide:
        monkeypatch.setattr(pl.Series, "hash", lambda cells: cells.str.len_bytes())
    names = [f"site {row * 7 % 9001}" if row % 50 else None for row in range(30_000)]
    numbers, distinct = number_keys(pl.DataFrame({"site": names}))
    assert distinct["site"].to_list() == list(dict.fromkeys(names))
    assert distinct["site"].gather(numbers).to_list() == names
