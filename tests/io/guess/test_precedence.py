"""What the user states comes first, then the plain reading, and only then a cleverer one."""

import datetime
import json
from pathlib import Path

import networkx as nx
import pytest
import xlsxwriter

import convexmatch as cm

GRAPH = "--kind graph --general"


def records(*fields):
    names = [("ada", "j1"), ("ben", "j2"), ("cal", "j3")]
    return json.dumps(
        [{"who": u, "job": v, "more": more} for (u, v), more in zip(names, fields, strict=True)]
    )


@pytest.mark.parametrize(
    ("text", "flags", "first", "size"),
    [
        (
            "buyer,seller,boxes,crates\nAda,Ben,2,1\nCal,Dev,0,3\nEli,Fay,1,0\nGus,Hal,3,2\n",
            GRAPH,
            "Ada - Ben",
            4,
        ),
        ("atom_m,atom_n,order\n1,2,1\n2,3,2\n3,4,1\n4,5,2\n", GRAPH, "1 - 2", 2),
        ("tutor,group,hours\nada,x,1-2\nben,y,2-3\ncal,z,3-4\ndev,w,4-5\n", GRAPH, "ada - x", 4),
        ("who,slot\nada,09:00\nben,09:00\nben,10:00\ncal,11:00\n", GRAPH, "ada - 09:00", 2),
        ("1 6 7\n2 7 9\n3 8 6\n4 9 2\n5 9 8\n", GRAPH, "1 - 6 of weight 7", 4),
        ("a,b,weight\n0,1,2\n1,2,3\n2,3,7\n", GRAPH, "0 - 1 of weight 2", 1),
        ("source\ttarget\n(0, 0)\t(0, 1)\n(0, 1)\t(0, 2)\n", GRAPH, "'(0, 0)' - '(0, 1)'", 1),
        ("Node (from)\tNode (to)\tnote\nA\tB\tok\nB\tC\tok\nD\tE\tnew\n", GRAPH, "A - B", 2),
        ("tx1,rx1\ntx2,rx2\ntx3,rx3\n", "", "tx1 - rx1", 3),
        ("Lab: A,Room 1\nLab: B,Room 2\n", "--kind edges", "'Lab: A' - 'Room 1'", 2),
        ("name,centre,width,dB (min),dB (max)\na,10,2,1,5\nb,14,2,4,9\n", "", "a, 9 to 11", 2),
        ("source,target,lag (min),lag (max)\na,x,4,9\nb,y,4,9\n", "", "a - x", 2),
        ("seqnames,start,end\nchr1,1,5\nchr2,1,4\n", "--name seqnames", "chr1, 1 to 5", 2),
        ("no,low,high\n1),1,5\n2),7,9\n", "", "'1)', 1 to 5", 2),
        ("shift,who\n6-14,ada\n14-22,ben\n", "--row shift --kind edges", "'6-14' - ada", 2),
        ("a,b\ndb,web:80\nweb,db:54\n", f"--row a --column b {GRAPH}", "db - web:80", 2),
        (records([9, 12], [12, 15], [9, 15]), "--kind edges", "ada - j1", 3),
        (records(["old"], ["new"], []), "--kind edges", "ada - j1", 3),
        ('{"edges": [{"row": 1, "column": 1, "tags": ["a"]}]}', "", "1 - 1", 1),
        (
            "# Undirected\n# Projection of a bipartite graph\n1 2\n2 3\n3 1\n",
            "--general",
            "1 - 2",
            1,
        ),
        ("user,item\n1,2\n2,3\n", "--row user --column item", "1 - 2", 2),
        (",t,p,q\nada,99,0,80\nben,0,75,0\ncal,60,0,85\n", "", "ada - t of weight 99", 2),
        ("name,from,to\nada,Mon,Tue\nben,Thu,Fri\n", "", "ada, Mon to Tue", 2),
    ],
)
def test_the_plain_reading_comes_first_and_strict_accepts_it(run, text, flags, first, size):
    result = run(f"solve t --strict --format json {flags}", t=text)
    assert (result.json["size"], f"The first is {first}" in result.err) == (size, True)


def test_columns_of_booleans_beside_the_ends_leave_them_alone(run):
    text = "a,b,p,q,r\nn1,n2,1,0,1\nn2,n3,0,1,1\nn3,n4,1,1,0\nn4,n5,0,0,1\n"
    assert run(f"solve t {GRAPH} --format json", t=text).json["size"] == 2


def test_an_id_in_the_first_column_gives_way_to_columns_that_overlap(run):
    result = run(
        f"solve t {GRAPH}", t="link,node,node,km\n1,7,8,90\n2,8,9,91\n3,9,7,92\n4,9,6,93\n"
    )
    assert "The first is 7 - 8." in result.err


def test_where_both_readings_fit_the_other_is_suggested(run):
    result = run(f"solve t {GRAPH}", t="5,4\n4,3\n3,2\n2,1\n1,5\n")
    assert result.suggestions == ["--no-header"]
    assert run(f"solve t {GRAPH} --no-header --format json").json["size"] == 1


@pytest.mark.parametrize(
    ("text", "flags", "former"),
    [
        ("name,centre,width,dB (min),dB (max)\na,10,2,1,5\nb,14,2,4,9\n", "", "--low 4 --high 5"),
        (
            "p,q,r,s\nAda,Ben,2,1\nCal,Dev,0,3\nEli,Fay,1,0\nGus,Hal,5,2\n",
            "--kind graph",
            "--row r --column s",
        ),
    ],
)
def test_an_old_certificate_for_the_cleverer_reading_still_verifies(run, text, flags, former):
    run(f"solve t {flags} {former} --certificate c", t=text)
    old = {
        key: value for key, value in json.loads(Path("c").read_text()).items() if key != "release"
    }
    result = run(f"verify t old {flags}", old=json.dumps(old))
    assert (result.code, "is for the reading that" in result.err) == (0, True)


def test_files_with_no_chromosome_in_common_stop_strict(run):
    files = {"r_bed": "chr1\t1\t9\nchr2\t1\t9\n", "p_bed": "1\t3\t4\n", "q_bed": "chr1\t3\t4\n"}
    assert run("solve r.bed --points p.bed --strict", **files).refused("'chr1'", "'1'")
    assert run("solve r.bed --points q.bed --strict").code == 0


def test_a_pin_that_conflicts_with_nothing_allows_a_schedule(run):
    files = {"g": "row,column\na,x\nb,y\nb,z\n", "lone": "a,x\n", "other": "b,y\n"}
    assert run("schedule g --pin lone --format json", **files).json["rounds"] == 2
    assert run("schedule g --pin other").refused("no round")


def test_a_matrix_of_ones_gives_demands_of_one(run):
    matrix = ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n"
    assert run(f"schedule m --demand weight {GRAPH} --format json", m=matrix).json["rounds"] == 2


def test_rounds_that_are_numbered_like_sections_stay_apart(run):
    files = {"g": "row,column\na,x\nb,x\n", "plan": "row,column,round\na,x,2.1\nb,x,2.10\n"}
    assert run("verify g plan --format json", **files).json["rounds"] == 2


def test_a_final_full_stop_in_a_name_is_pointed_out(run):
    result = run(f"solve t {GRAPH}", t="source,target\nmill,barn\nbarn.,pond\n")
    assert "'barn' and 'barn.'" in result.err


def test_a_merged_date_applies_to_each_of_its_rows(run):
    with xlsxwriter.Workbook("t.xlsx") as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": "yyyy-mm-dd"})
        sheet.write_row(1, 1, ["date", "name", "start", "end"])
        for row, name in enumerate("abc", 2):
            sheet.write_row(row, 2, [name, "09:00", "10:00"])
        sheet.merge_range(2, 1, 3, 1, datetime.date(2025, 3, 1), style)
        sheet.write(4, 1, datetime.date(2025, 3, 2), style)
    rows = run("explain t.xlsx --format json").json["rows"]
    assert [row["low"][:10] for row in rows] == ["2025-03-01", "2025-03-01", "2025-03-02"]


def test_a_list_of_tuples_is_a_graph_and_a_list_of_lists_a_matrix():
    assert len(cm.solve(list(nx.path_graph(5).edges)).matching) == 2
    with pytest.warns(UserWarning, match=r"Graph\.from_edges.*ConvexGraph"):
        assert cm.solve([[10, 20], [15, 30]]).matching.weight == 30
