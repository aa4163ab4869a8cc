"""BED, VCF and GFF by their specifications, and tables that name chromosomes."""

import gzip
import itertools

import pytest

VCF = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"
# Each holds the bases 11 to 20 of chromosome c, counted from 1.
RANGES = {
    "r.bed": "c\t10\t20\tA\n",
    "r.narrowPeak": "c 10 20 A 0 . 4 4.6 -1 -1\n",
    "r.bedGraph": "track type=bedGraph\nc\t10\t20\t0.5\n",
    "r.gff3": "##gff-version 3\nc\ts\tgene\t11\t20\t.\t+\t.\tID=A\n##FASTA\n>c\nACGT\n",
    "r.gtf": 'c\ts\texon\t11\t20\t.\t+\t.\tgene_id "A"; note "x, y";\n',
    "r.vcf": VCF + "c\t11\tA\tACGTACGTAC\tA\t.\t.\t.\n",
    "sv.vcf": VCF + "c\t11\tA\tN\t<DEL>\t.\t.\tCIEND=1;END=20\n",
    "len.vcf": VCF + "c\t11\tA\tN\t<DEL:ME>\t.\t.\tSVLEN=-9\n",
    "r.txt": "c\t11\t20\t+\tA\n",
    "r.list": "@HD\tVN:1.6\n@SQ\tSN:c\tLN:99\nc\t11\t20\t+\t.\n",
    "region.csv": "name,region\nA,c:11-20\n",
    "granges.csv": "seqnames,start,end,width,strand\nc,11,20,10,+\n",
    "ucsc.csv": "chrom,txStart,txEnd\nc,10,20\n",
}
POINTS = {
    "p.bed": lambda base: f"c\t{base - 1}\t{base}\n",
    "p.vcf": lambda base: f"##fileformat=VCFv4.0\nc\t{base}\tv\tA\tC\t.\t.\t.\tGT\t0/1\n",
    "p.gff": lambda base: f"c\ts\tsnp\t{base}\t{base}\t.\t.\t.\t.\n",
    "p.tsv": lambda base: f"chrom\tpos (1-based)\nc\t{base}\n",
    "p.csv": lambda base: f"position\nchr9:1\nchr9:2\nc:{base}\n",
}


@pytest.mark.slow
@pytest.mark.parametrize(("ranges", "points"), [*itertools.product(RANGES, POINTS)])
def test_a_base_means_the_same_in_any_mix(run, ranges, points):
    for base, size in {10: 0, 11: 1, 20: 1, 21: 0}.items():
        files = {ranges: RANGES[ranges], points: POINTS[points](base)}
        result = run(f"solve {ranges} --points {points} --format json", **files)
        assert result.json["size"] == size, base


def test_answers_are_in_each_files_own_numbers(run):
    files = {"r.bed": RANGES["r.bed"], "p": VCF + "c\t20\tv\tA\tT\t.\t.\t.\n"}
    result = run("solve r.bed --points p --format json", **files)
    pair = result.json["pairs"][0]
    assert (pair["low"], pair["high"], pair["point"], pair["column"]) == (10, 20, 20, "v")
    assert "from p as VCF" in result.err
    assert run("solve r --format json", r=RANGES["r.gff3"]).pairs == [("A", 11)]
    assert run("solve r --format json --low 4 --high 5 --by 1").pairs == [("A", 11)]


@pytest.mark.parametrize(
    ("name", "text", "size"),
    [
        ("r.bed", "chr1\t100\t200\nchr1 300 400\nchr1\t500\t600\n", 3),
        ("r.bed", "chr1 100 200 a 0 + 100 200 0,0,0\n", 1),
        ("r.bed", "chr1 100 200 a 0 + 100 200 0 2 10,10, 0,90,\n", 1),
        ("r.bed", "c\t0\t9\ta_LEFT\t0\t+\ta_RIGHT\nc\t20\t30\tb_LEFT\t0\t+\tb_RIGHT\n", 2),
        ("r.bed", "chr\tstart\tend\nc\t0\t1\nc\t1\t2\tlate name\n", 2),
        ("r.bed", "c,0,1\nc,1,2\n", 2),
        ("r.bed.bgz", gzip.compress(b"X\t0\t10\n") + gzip.compress(b"Y\t0\t10\n"), 2),
        ("r.broadPeak", "1\t100\t200\t.\t0\t.\t4\t4.6\t-1\n2\t100\t200\t.\t0\t.\t4\t4.6\t-1\n", 2),
        ("r", "chr1 0 1\nchr2 0 1\n", 2),
        ("r", "chr1\t100\t100\t+\ta\nchr1\t300\t300\t+\tb\n", 2),
        ("r", "chr1:1,000-2,000\nchr1:1,200-1,500\n", 1),
        ("r", VCF + "c\t1\ta\tN\t<TRA>\t.\t.\tCHR2=d;END=900\nc\t5\tb\tC\tT\t.\t.\t.\n", 2),
        ("r", VCF + "c\t1\ta\tN\t<INS>\t.\t.\tSVLEN=900\nc\t5\tb\tC\tT\t.\t.\t.\n", 2),
        ("r", "#contig\tstart\tend\tname\nc1\t0\t5\ta\nc2\t0\t5\tb\n", 2),
        ("r", "Chromosome,Start,End\n1,0,5\n2,0,5\n", 2),
        ("r", 'name,region\na,"chr1:1,000-2,000"\nb,chr1:1200-1800\nc,chr2:1200-1800\n', 2),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.slow
def test_forms(run, name, text, size):
    assert run(f"solve {name} --format json", **{name: text}).json["size"] == size


def test_further_columns_have_their_names(run):
    text = "c\t0\t5\t2.5\nc\t7\t9\t1\n"
    assert run("solve r.bg --weight value --format json", r_bg=text).json["weight"] == 3.5
    assert run("solve r.bed --format json", r_bed="c\t0\t5\tmy gene\n").pairs == [("my gene", 0)]


def test_clean_files_take_the_fast_path(run, monkeypatch):
    from convexmatch.io.parsers import fields

    def one_line_only(text, dialect, split=fields.split_records):
        assert text.count(b"\n") == 1
        return split(text, dialect)

    monkeypatch.setattr(fields, "split_records", one_line_only)
    files = {"r.bed": "track x=1\nc\t0\t5\tmy gene\nc\t7\t9\tb\n", "s.bed": "c 0 5\nc 7 9\n"}
    files["p"] = VCF + "c\t1\tv\tA\tT\t.\t.\t.\tGT\t0\nc\t9\tw\tA\tT\t.\t.\t.\tGT\t1\n"
    for name in ("r.bed", "s.bed"):
        assert run(f"solve {name} --points p --format json", **files).json["size"] == 2


def test_chromosomes_without_a_partner(run):
    files = {"r.bed": "chr1\t100\t200\nchr2\t100\t200\n", "p.bed": "chr1\t150\t151\n2\t150\t151\n"}
    result = run("solve r.bed --points p.bed", **files)
    assert "p.bed has no points on 'chr2'" in result.err
    assert "r.bed has no ranges on '2'" in result.err
    result = run("solve r.bed --points p --format json", p="chr1\t150\n")
    assert (result.json["size"], "from 0 or 1" in result.err) == (1, True)
    assert run("solve r --points p", r="low,high\n1,5\n", p="chr,pos\n1,2\n2,2\n").refused("--by")


def test_megabases_meet_bases(run):
    files = {"r": "chrom,start_mb,end_mb\nc,1.1,1.2\n", "p": "chrom,pos (bp)\nc,1100000\n"}
    assert run("solve r --points p --format json", **files).pairs == [(0, 1100000)]


def test_weights_that_leave_no_pairs(run):
    result = run("solve r.bed --weight score --format json", r_bed="c\t0\t9\ta\t0\n")
    assert (result.json["size"], "every weight is 0 or less" in result.err) == (0, True)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("r.bed", "c\t1\t5\nc\t7\n", ["line 2", "too short"]),
        ("r.vcf", VCF + "c\tx\tv\tA\n", ["line 3", "'x'"]),
        ("r.gff", "c s gene 1 5 . + . x\n", ["line 1", "tabs"]),
        ("r", gzip.compress(b"BAM\x01\0\0", mtime=0), ["is BAM", "convert"]),
        ("r", "@HD\tVN:1.6\n", ["is SAM"]),
        ("r.bedpe", "1\t100\t120\t1\t900\t920\n", ["BEDPE", "--kind bed"]),
        ("r.bedpe", "chr1\t100\t120\tchr1\t900\t920\tx\n", ["BEDPE"]),
        ("r", "B\n\n2\n2\n\no1\n", ["Burmeister"]),
    ],
)
def test_refusals(run, name, content, words):
    assert run(f"solve {name}", **{name: content}).refused(*words)


@pytest.mark.parametrize(
    ("attributes", "name"),
    [
        ('gene_id "G"; tag "a;b%3B"; depth 7; kind "x";', "a;b%3B"),
        ("ID=G;tag=a%3Bb%253B%C3%A9;depth=7;kind=x", "a;b%3Bé"),
    ],
)
def test_attributes_are_columns(run, attributes, name):
    text = f"c\ts\tgene\t1\t9\t.\t+\t.\t{attributes}\nc\ts\tgene\t20\t30\t.\t+\t.\t.\n"
    result = run("solve r --name tag --weight depth --where kind=x --format json", r=text)
    assert (result.pairs, result.json["weight"]) == ([(name, 1)], 7)
    assert run("solve r --name missing").refused("no column 'missing'")
