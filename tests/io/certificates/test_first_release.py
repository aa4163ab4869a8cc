"""Files that the first release read rightly, with the certificates that it wrote for them."""

import json
import shutil
from pathlib import Path

import pytest
from samples import FROZEN

import convexmatch as cm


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


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "certificate", "options"),
    [
        ("one-day", "one-day", {}),
        ("one-day", "slots", {"points": "slots.csv"}),
        ("one-weekday", "weekday-rounds", {}),
        ("compact", "compact", {"by": "site"}),
        ("midnights", "midnights", {}),
        ("rooms", "rooms", {}),
    ],
)
def test_the_library_verifies_them_too(name, certificate, options):
    graph = cm.read(f"{name}.csv", **options)
    Path(f"{name}.csv").unlink()
    cm.verify(graph, f"{certificate}.json")
    stored = json.loads(Path(f"{certificate}.json").read_text())
    Path("forged.json").write_text(json.dumps(stored | {"rounds": 0, "size": 0}))
    with pytest.raises(cm.CertificateError):
        cm.verify(graph, "forged.json")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ["one-weekday", "rooms"])
def test_an_earlier_reading_keeps_the_callers_bans_and_weights(name):
    graph = cm.read(f"{name}.csv")
    row, column = cm.solve(graph).matching.pairs[0]
    everything = [(reason.row, None) for reason in cm.explain(graph)]
    with pytest.raises(cm.CertificateError):
        cm.verify(cm.restrict(graph, ban=everything), f"{name}.json")
    if name == "one-weekday":
        with pytest.raises(cm.CertificateError):
            cm.verify(graph, f"{name}.json", weight={(row, column): 50})
