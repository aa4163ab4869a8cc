"""Messages spell options for the command or for Python, and leave the user's text alone."""

import pytest

import convexmatch as cm

NIGHT = "name,low,high\nnight,22:00,06:00\n"


def test_each_front_end_gets_its_own_spelling(run):
    assert run("solve a.csv", a_csv=NIGHT).refused("  --period 24:00")
    with pytest.raises(cm.InputError, match="  period='24:00'"):
        cm.read("a.csv")


@pytest.mark.parametrize("name", ["chip --low noise.csv", "radios --general.csv"])
def test_a_path_that_looks_like_a_flag_is_shown_as_given(name, tmp_path):
    (tmp_path / name).write_text(NIGHT)
    with pytest.raises(cm.InputError, match=name):
        cm.read(tmp_path / name)
