"""What is written, and what is never written."""

import os
from pathlib import Path

import pytest

from convexmatch import InputError
from convexmatch.io.output.destination import save_all

RANGES = "name,low,high\na,0,1\nb,1,3\nc,3,4\n"


@pytest.mark.parametrize(
    "flags",
    ["-o r", "-o ./r", "-o link", "-o hard", "-o p", "--certificate r", "-o x --certificate x"],
)
@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links")
def test_inputs_are_never_overwritten(run, flags):
    run("solve r", r=RANGES, p="point\n1\n")
    os.symlink("r", "link")
    os.link("r", "hard")
    assert run(f"solve r --points p {flags}").refused("is also")
    assert Path("r").read_text() == RANGES
    assert sorted(os.listdir()) == ["hard", "link", "p", "r"]


@pytest.mark.parametrize("target", ["missing/out.csv", ".", "out.xls", "out.xlsx.gz"])
def test_an_impossible_output_stops_all_outputs(run, target):
    assert run(f"solve r -o {target} --certificate c", r=RANGES).refused("cannot write")
    assert os.listdir() == ["r"]


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_failure_halfway_leaves_everything_as_it_was(tmp_path, fault):
    def failing():
        yield b"half"
        raise fault

    old = tmp_path / "old"
    old.write_text("kept")
    with pytest.raises((KeyboardInterrupt, InputError)):
        save_all({str(old): [b"new"], str(tmp_path / "other"): failing()})
    assert (old.read_text(), os.listdir(tmp_path)) == ("kept", ["old"])


@pytest.mark.skipif(os.name != "posix", reason="needs file modes")
def test_the_file_name_chooses_the_format_and_the_mode_is_kept(run):
    run("solve r -o out.json", r=RANGES, out_json="")
    os.chmod("out.json", 0o600)
    assert run("solve r -o out.json").out == ""
    assert Path("out.json").read_text() == run("solve r --format json").out
    assert os.stat("out.json").st_mode & 0o777 == 0o600


@pytest.mark.parametrize("format", ["csv", "json", "table"])
def test_batches_join_seamlessly(run, format, request):
    text = "low,high\n" + "".join(f"{k},{k}\n" for k in range(8))
    whole = run(f"solve r --format {format}", r=text).out
    request.getfixturevalue("large_paths")
    assert run(f"solve r --format {format}").out == whole


def test_a_huge_listing_is_announced_first(run, monkeypatch):
    monkeypatch.setattr("convexmatch.cli.context._HUGE", 2)
    result = run("cover r --format json", r="low,high,weight\n0,1,2\n1,2,5\n5,5,1\n")
    assert result.err.splitlines()[1].startswith("warning: writing up to")
    chains = {piece["chain"]: piece["multiplicity"] for piece in result.json["pieces"]}
    assert sum(chains.values()) == result.json["weight"] == 8


def test_formulas_stay_text_in_csv_and_exact_in_json(run):
    names = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "-5", "a=b"]
    text = "name,low,high\n" + "".join(
        f'"{name}",{k - 9},{k - 9}\n' for k, name in enumerate(names)
    )
    cells = [line.split(",")[:2] for line in run("solve r", r=text).out.splitlines()[1:]]
    assert [name for name, _ in cells] == [*("'" + name for name in names[:5]), "-5", "a=b"]
    assert cells[0][1] == "-9"
    assert [row for row, _ in run("solve r --format json").pairs] == names


def test_messages_hold_no_terminal_escapes(run):
    assert run(["solve", "\x1b[2J[red]"]).refused("\\u001b[2J[red]")
