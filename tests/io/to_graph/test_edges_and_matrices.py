"""The commands on edge lists and matrices."""

import pytest

PATH = {("a", "x"), ("b", "z")}
HARD = "grave," + ",".join("ABCDEFG") + "\n"
HARD += "".join(
    f"g{i}," + ",".join(str(int((j - i) % 7 in (0, 1, 3))) for j in range(7)) + "\n"
    for i in range(7)
)
MARKET = "%%MatrixMarket matrix "


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("a,x\na,y\nb,y\nb,z\n", ""),
        ("a x\na y\nb y\nb z\na x\n", ""),
        ("source,target\na,x\na,y\nb,y\nb,z\n", ""),
        ("to\tfrom\nx\ta\ny\ta\ny\tb\nz\tb\n", ""),
        ("who,what\na,x\na,y\nb,y\nb,z\n", "--header"),
        ("n,what,who\n1,x,a\n2,y,a\n3,y,b\n4,z,b\n", "--row who --column what"),
        ("who,what,weight\na,x,1\na,y,1.5\nb,y,1\nb,z,1\n", ""),
        ("a x 2\na y 3\nb y 1\nb z 2\n", ""),
        ("item,x,z,y\na,1,0,1\nb,0,1,1\n", ""),
        (",x,z,y\na,x,,x\nb,,X,x\n", ""),
        (",x,z,y\na,2.5,0,1\nb,0,7,1\n", ""),
        ("item,x,z,y\na,2.5,0,1\nb,0,7,1\n", "--kind matrix"),
    ],
)
def test_one_path_in_many_forms(run, text, flags):
    assert set(run(f"solve g --format json --certificate c {flags}", g=text).pairs) == PATH
    assert run(f"verify g c {flags}").code == 0
    order = [line["column"] for line in run(f"order g --format json {flags}").json["order"]]
    assert order in (["x", "y", "z"], ["z", "y", "x"])


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("radio,channel\na,1\nb,2\n", [("a", "1"), ("b", "2")]),
        ("item,p,q\na,1,0\nb,0,1\n", [("a", "p"), ("b", "q")]),
        ("name,from,to\na,1,5\n", [("a", 1)]),
    ],
)
def test_kinds_that_the_cells_settle(run, text, pairs):
    assert run("solve g --format json", g=text).pairs == pairs


def test_konect(run):
    text = "% bip unweighted\n% 3 2 2\n1 1 \n2 2 \n2 3 \n"
    assert run("solve g --format json", g=text).pairs == [("1", "1"), ("2", "2")]
    text = "% bip posweighted\n1\t1\t5\t1300000000\n1\t2\t7\t1300000009\n"
    assert run("solve g --format json", g=text).json["weight"] == 7


def test_a_doubtful_first_line_is_reported(run):
    result = run("solve g --format json", g="who,what\nann,tea\n")
    assert (result.json["size"], "--header" in result.err) == (2, True)
    result = run("solve g --format json", g="radio,channel\nr1,c1\nr2,c2\n")
    assert (result.json["size"], "--no-header" in result.err) == (2, True)


@pytest.mark.parametrize(
    ("text", "weight"),
    [
        ("coordinate pattern general\n% note\n2 3 4\n1 1\n1 2\n2 2\n2 3", 2),
        ("coordinate real general\n2 3 3\n1 1 2.5\n1 2 0\n2 3 1e1\n", 12.5),
        ("array integer general\n2 3\n4\n0\n1\n1\n0\n5\n", 9),
    ],
)
@pytest.mark.slow
def test_matrix_market(run, text, weight):
    result = run("solve g --format json", g=MARKET + text)
    assert (set(result.pairs), result.json["weight"]) == ({(1, 1), (2, 3)}, weight)


def test_not_convex(run):
    assert run("solve g", g=HARD).refused(
        "not convex", "the rows 'g", "columns 'A'", "--general", code=1
    )
    assert run("order g").refused("no order", code=1)
    assert run("cover g").refused("need a convex graph", code=1)
    answer = run("solve g --general --format json --certificate c").json
    assert (answer["status"], answer["size"]) == ("optimal", 3)
    assert "no proof" in run("verify g c").err
    assert run("solve g --general --time-limit 0 --format json").json["status"] == "feasible"


def test_a_cover_is_in_the_callers_sides(run):
    text = "source,target\na,0\nb,0\nc,0\na,1\nb,2\nc,3\n"
    edges = run("cover g --format json", g=text).json["edges"]
    assert {f"{edge['row']},{edge['column']}" for edge in edges} == set(text.split()[1:])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("name,low\na,1\n", "", ["'name', 'low'", "Convert it"]),
        ("source,weight\na,1\n", "", ["cannot tell"]),
        ("chr1\tx\ty\nchr1\t1\t5\n", "--kind bed", ["line 1", "'x'"]),
        ("chr1\t-1\t5\n", "--kind bed", ["line 1", "counts from 0"]),
        ("item,t,u,v,w\na,1,0,1,0\n", "", ["  --kind edges", "  --kind matrix"]),
        ("% bands\n1 2\n", "", ["  --kind ranges", "  --kind edges"]),
        (MARKET + "array real symmetric\n1 3\n1\n2\n3\n", "", ["must be square"]),
        ("1,2\n3,4\n", "", ["  --kind ranges", "  --kind edges"]),
        ("from,to\n1,2\n", "", ["  --kind ranges", "  --kind edges"]),
        ("a,x,1\na,x,2\n", "", ["line 2", "repeated"]),
        ("source,target\na,x\nb,\n", "", ["line 3", "'target'"]),
        ("source,target\na,x\n", "--kind edges --closed left", ["--closed is for ranges"]),
        (",x,y\na,1,0\nb,0,?\n", "--kind matrix", ["line 3", "'y'", "'?'"]),
        (MARKET + "coordinate real general\n1 1 1\n1 1 2,5\n", "", ["line 3", "2,5"]),
        (MARKET + "coordinate real general\n1 1 2\n1 1 2\n", "", ["not valid Matrix Market"]),
        (MARKET + "coordinate real general\n1 1 1\n1 9 2\n", "", ["not valid Matrix Market"]),
        (MARKET + "array real general\n9999999 9999999\n", "", ["would need about"]),
    ],
)
def test_bad_input(run, text, flags, words):
    assert run(f"solve g {flags}", g=text).refused(*words)
