"""Files that the first release read rightly, with the certificates that it wrote for them."""

import json
import shutil
from pathlib import Path

import pytest
from samples import FROZEN


@pytest.fixture(autouse=True)
def among_the_samples(run):
    shutil.copytree(FROZEN / "first", ".", dirs_exist_ok=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "certificate", "same_reading"),
    [
        ("one-day.csv", "one-day", True),
        ("one-day.csv --points slots.csv", "slots", True),
        ("one-weekday.csv", "one-weekday", True),
        ("one-weekday.csv", "weekday-rounds", True),
        ("compact.csv --by site", "compact", True),
        ("compact-month.csv", "compact-month", True),
        ("compact-month.csv", "compact-rounds", True),
        ("midnights.csv", "midnights", True),
        ("births.csv", "births", True),
        ("machines.csv", "machines", True),
        ("visits.csv", "visits", False),
        ("rooms.csv", "rooms", False),
    ],
)
def test_its_certificates_verify(run, arguments, certificate, same_reading):
    stored = json.loads(Path(f"{certificate}.json").read_text())
    result = run(f"verify {arguments} {certificate}.json --format json")
    assert result.json["status"] == "certified"
    assert ("is for the reading" not in result.err) == same_reading
    command, fact = ("schedule", "rounds") if "rounds" in stored else ("solve", "weight")
    assert result.json[fact] == stored[fact]
    if same_reading:
        assert run(f"{command} {arguments} --format json").json[fact] == stored[fact]


def test_a_file_that_it_misread_is_rejected(run):
    assert run("verify two-days.csv two-days.json").refused("Rejected", code=1)


@pytest.mark.parametrize("name", ["one-day", "compact-month", "midnights", "rooms"])
def test_forgeries_are_rejected(run, name):
    stored = json.loads(Path(f"{name}.json").read_text())
    stored["pieces"] = {key: values[:-1] for key, values in stored["pieces"].items()}
    assert run(f"verify {name}.csv c", c=json.dumps(stored)).refused("Rejected", code=1)
