"""Recognise a format by its signature or its extension, and refuse those that are not read."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import NamedTuple

from convexmatch.errors import InputError, option
from convexmatch.io.formats.bed import BED_COLUMNS, read_bed, read_interval_list
from convexmatch.io.formats.dimacs import PROBLEM_LINE, read_dimacs, read_steiner
from convexmatch.io.formats.edge_lists import (
    read_adjacency_list,
    read_attribute_list,
    read_konect,
    read_sif,
)
from convexmatch.io.formats.gff import read_gff
from convexmatch.io.formats.graph6 import may_be_graph6, read_graph6
from convexmatch.io.formats.matrix_market import read_matrix_market
from convexmatch.io.formats.metis import may_be_metis, read_metis
from convexmatch.io.formats.vcf import read_vcf
from convexmatch.io.formats.via_networkx import read_gexf, read_gml, read_graphml, read_pajek
from convexmatch.io.loaded import LoadedInput
from convexmatch.io.options import Options
from convexmatch.io.parsers.blocks import refuse_long_lines
from convexmatch.io.parsers.containers import MEMORY_PER_MARKUP_BYTE
from convexmatch.io.parsers.source import Source
from convexmatch.io.parsers.tokenizer import head_of
from convexmatch.io.table.stream import TableStream

_HEAD = 1 << 20  # the bytes searched for a signature; an interval list's header names every contig
_COMMENTS = rb"(?:[ \t]*(?:#[^\n]*)?\n)*+"


def _in_blocks(source: Source) -> Source:
    """Leave a file in blocks, for a format whose lines are independent."""
    return source


def _as_markup(source: Source) -> Source:
    return source.whole(MEMORY_PER_MARKUP_BYTE)


def _as_lines(source: Source) -> Source:
    source = source.whole()
    refuse_long_lines(source.data, 1, source.name)
    return source


class Format(NamedTuple):
    """A format with a specification. If `kinds` is given, it applies only under those --kind."""

    read: Callable[[Source, Options], TableStream | LoadedInput]
    suffixes: Collection[str]
    signature: bytes
    kinds: Collection[str] | None = None
    confirm: Callable[[Source], bool] | None = None  # for a signature that other formats may share
    prepare: Callable[[Source], Source] = _as_lines  # loads the source as the reader needs it


_BED = Format(
    read_bed,
    BED_COLUMNS,
    _COMMENTS + rb"(?:track +\w+=|browser +\w|chrom\tchromStart|chr[^a-z\s]\S*[ \t]+\d+[ \t]+\d+\s)"
    rb"|(?:#[^\n]*\n)*?#chrom\tchromStart",
    ["bed"],
    prepare=_in_blocks,
)
_INTERVAL = rb"\S+\t\d+\t\d+\t[-+]\t"
_WITH_SAM_HEADER = rb"(?:@[^\n]*\n)+" + _INTERVAL
INTERVAL_WITHOUT_HEADER = _INTERVAL + rb"[^\d\s.][^\t\n]*\n"
_NODE = rb"(?:\([^\n]{1,500}?\)|\S{1,500}?)"
# NetworkX's comment with the time of writing, or a node's degree above a neighbour with its dict.
_ADJACENCY_LIST = rb"#[^\n]*\n# GMT \w{3} |%b(?:%b 0\n)*+%b \d+\n%b \{(?:\}|')" % (
    _COMMENTS,
    _NODE,
    _NODE,
    _NODE,
)
# All that may precede the root element: declarations, comments and a document type.
_XML_PROLOG = rb"(?s)(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE(?:[^>\[]|\[.*?\])*+>)*+"
_BEDPE = (
    _COMMENTS + rb"chr\S+\t-?\d+\t-?\d+\t(?:chr\S+|\.)\t-?\d+\t-?\d+\s"
    rb"|#?chr(?:om)?1\t(?:start|x)1\t(?:end1|x2)\tchr(?:om)?2\t"
)


def _is_no_bed(source: Source) -> bool:
    return source.suffix not in BED_COLUMNS


_INTERVAL_LIST = Format(
    read_interval_list, [".interval_list"], _WITH_SAM_HEADER, ["ranges"], _is_no_bed, _in_blocks
)
_FORMATS = (
    _INTERVAL_LIST,
    Format(read_metis, [".graph", ".mgraph", ".metis"], rb"(?!)", ["graph"], may_be_metis),
    Format(read_steiner, [".stp"], rb"(?i)(?:33D32945 STP|\s*SECTION (?:Graph|Comment))"),
    Format(
        read_vcf,
        [".vcf"],
        rb"##fileformat=VCF|(?:##[^\n]*\n)*#?CHROM\tPOS\tID\tREF\tALT",
        prepare=_in_blocks,
    ),
    Format(
        read_gff,
        [".gff", ".gff2", ".gff3", ".gtf"],
        rb"##gff-version|"
        + _COMMENTS
        + rb"(?:[^\t\n]+\t){3}\d+\t\d+\t[-+.\deE]+\t[-+.?]\t[.012]\t",
        prepare=_in_blocks,
    ),
    Format(
        read_adjacency_list, [".adjlist", ".multiline_adjlist"], _ADJACENCY_LIST, ["edges", "graph"]
    ),
    Format(read_sif, [".sif"], rb"(?!)", ["edges", "graph"]),
    Format(read_matrix_market, [], rb"(?i)\s*%%? ?matrixmarket"),
    Format(read_konect, [], rb"%\s*(?:bip|a?sym)\b", ["edges", "graph"], prepare=_in_blocks),
    Format(
        read_attribute_list,
        [],
        _COMMENTS
        + rb"(?=[^\s{\[])"
        + _NODE
        + rb"[ \t,;]"
        + _NODE
        + rb"[ \t,;]\{(?:\}|['\"][^\n]*\})\n",
        ["edges", "graph"],
    ),
    Format(read_dimacs, [".col", ".clq", ".dimacs"], rb"(?:c\b[^\n]*\n|\n)*+" + PROBLEM_LINE),
    Format(
        read_graphml,
        [".graphml"],
        _XML_PROLOG + rb"<(?:\w+:)?graphml\b|\s*<.{0,2000}?(?<=<)(?:\w+:)?graphml\b",
        prepare=_as_markup,
    ),
    Format(
        read_gexf,
        [".gexf"],
        _XML_PROLOG + rb"<(?:\w+:)?gexf\b|\s*<.{0,2000}?(?<=<)(?:\w+:)?gexf\b",
        prepare=_as_markup,
    ),
    Format(
        read_gml,
        [".gml"],
        _COMMENTS + rb"(?:(?:Creator|Version)\b[^\n]*\n)*\s*graph\s*\[",
        prepare=_as_markup,
    ),
    Format(read_pajek, [".net", ".paj"], rb"(?i)(?:%[^\n]*\n|\s)*+\*(?:network|vertices)\b"),
    Format(
        read_graph6,
        [".g6", ".s6", ".d6"],
        rb">>(?:graph|sparse|digraph)6<<|[:&]?[?-~]++(?:\n|\Z)",
        confirm=may_be_graph6,
        prepare=_in_blocks,
    ),
)
_CONVERT, _TABLE = "convert it to BED", "save its table as CSV"
_UNREAD = (
    ("BAM", rb"BAM\x01", "", _CONVERT),
    ("CRAM", rb"CRAM[\x01-\x04]", "", _CONVERT),
    ("SAM", rb"@(?:HD\tVN|SQ\tSN):", ".sam", _CONVERT),
    ("BCF", rb"BCF[\x02\x04]", "", "convert it to VCF"),
    ("bigBed", rb"\xeb\xf2\x89\x87", "", _CONVERT),
    ("bigWig", rb"\x26\xfc\x8f\x88", "", "convert it to bedGraph"),
    ("WIG", rb"(?:track [^\n]*\n)?(?:fixed|variable)Step ", ".wig", "convert it to bedGraph"),
    ("PLINK's genotypes", rb"\x6c\x1b\x01", "", "give the variants as VCF"),
    ("FASTA or FASTQ", rb">[^>\n]*\n[ACGTN]{9}", ".fa .fasta .fq .fastq", "give positions as BED"),
    ("a Burmeister context", rb"B\r?\n[^\n]*\n\d+\r?\n\d+\r?\n", ".cxt", "save it as a CSV matrix"),
    ("Graphviz", rb"(?:strict )?(?:di)?graph [^\n\[]*\{", ".dot .gv", "save it as GraphML"),
    ("iCalendar or vCard", rb"BEGIN:VC(?:ALENDAR|ARD)", ".ics", _TABLE),
    ("HTML", rb"(?i)\s*<(?:!doctype html|html|table)", "", _TABLE),
    ("XML", rb"(?s)\s*<\?xml(?!.{0,2000}?<(?:\w+:)?(?:graphml|gexf))", "", _TABLE),
    ("PDF", rb"%PDF-", "", _TABLE),
    ("SQLite", rb"SQLite format 3", "", _TABLE),
    ("HDF5", rb"\x89HDF", "", _TABLE),
    ("a NumPy array", rb"\x93NUMPY", ".npz", _TABLE),
    ("R's own format", rb"RD[XA][23]\n|X\n\0\0\0", "", _TABLE),
    ("a pickle", rb"\x80[\x04\x05]\x95", "", _TABLE),
    ("Zstandard", rb"\x28\xb5\x2f\xfd", "", "unpack it first"),
    ("7-Zip or RAR", rb"7z\xbc\xaf|Rar!\x1a", "", "unpack it first"),
    ("a tar archive", rb"(?s).{257}ustar[\0 ]", "", "unpack it first"),
)


def read_known_format(
    source: Source, options: Options
) -> tuple[Source, TableStream | LoadedInput | None]:
    """Read a text if it has a known format. Also return the source, which may now be fully loaded.

    A file that has a format's extension but does not parse as that format is left to --kind.
    """
    if source.suffix in (".graph", ".mgraph"):  # only the whole file shows whether it is METIS
        source = source.whole()
    form = _format_of(source, options)
    if form is None:
        return source, None
    source = form.prepare(source)
    if options.kind in (None, "bed") or re.match(form.signature, source.data[:_HEAD]):
        return source, form.read(source, options)
    try:
        if source.more is not None:  # the blocks can be read only once, so try the first lines
            form.read(replace(source, data=head_of(source.data), more=None), options)
        return source, form.read(source, options)
    except InputError as error:
        options.warn_ambiguous(f"{error}. It was read as a table instead, as {option('kind')} says")
        return source, None


def _format_of(source: Source, options: Options) -> Format | None:
    """Return the format of a text, or None. An extension outranks a first line like BED's."""
    head, kind = source.data[:_HEAD], options.kind
    candidates = [form for form in _FORMATS if re.match(form.signature, head)]
    candidates += [form for form in (*_FORMATS, _BED) if source.suffix in form.suffixes]
    if not options.names_layout and re.match(INTERVAL_WITHOUT_HEADER, head):
        candidates.insert(0, _INTERVAL_LIST)
    names_edges = options.row is not None or options.column is not None
    if kind == "bed" or (re.match(_BED.signature, head) and not names_edges):
        candidates.append(_BED)
    for form in candidates:
        is_of_kind = kind is None or form.kinds is None or kind in form.kinds
        if is_of_kind and (form.confirm is None or form.confirm(source)):
            return form
    return None


def refuse_unread(source: Source, options: Options) -> None:
    """Raise InputError, with a way to convert it, for a format that is known but not supported."""
    if re.match(rb'\W*format"\s*:\s*"convexmatch-certificate"', source.data[:100]):
        raise InputError(
            f"{source.name} is a certificate, not an input; "
            f"it comes second, as in: convexmatch verify INPUT {source.name}"
        )
    is_bedpe = source.suffix == ".bedpe" or re.match(_BEDPE, source.data[:4096])
    if is_bedpe and _is_no_bed(source) and not options.names_layout:
        remedy = (
            f"give {option('kind', 'bed')} to read the first of each, or write the ranges that "
            "you mean as BED"
        )
        if source.suffix == ".bedpe" or not re.match(_BED.signature, source.data[:4096]):
            raise InputError(f"{source.name} is BEDPE, with two ranges on each line; {remedy}")
        options.warn_ambiguous(
            f"{source.name} may be BEDPE, with two ranges on each line; {remedy}"
        )
    if re.match(_WITH_SAM_HEADER, source.data[:_HEAD]) or source.suffix == ".interval_list":
        return
    if re.match(_XML_PROLOG + rb"<(?:\w+:)?(?:graphml|gexf)\b", source.data[:_HEAD]):
        return
    for name, signature, suffixes, remedy in _UNREAD:
        has_suffix = source.suffix in suffixes.split() and options.kind is None
        if re.match(signature, source.data[:4096]) or has_suffix:
            raise InputError(f"{source.name} is {name}, which convexmatch does not read; {remedy}")
