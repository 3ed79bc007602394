"""What a file that cannot be read seems to be."""

import re

from fiberbench.errors import InputError
from fiberbench.model.checks import shown

_HEAD_BYTES = 4000

_KINDS = {
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": "a picture",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]": (
        "a compressed file or an archive; unpack it first"
    ),
    rb"SQLite format 3\0": "an SQLite database or a GeoPackage",
    rb"PAR1\x15": "a Parquet table; save it as CSV",
    rb"\x89HDF|MATLAB \d\.\d MAT|\x93NUMPY": "a file of binary arrays",
    rb"\x80[\x02-\x05][\x95c}\](]": "a Python pickle",
    rb"\0\0\x27\x0a": "an ESRI shapefile",
    rb"\x7fELF|MZ\x90\0": "a program",
    rb"\{\\rtf": "an RTF document",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file itself with `git lfs pull`",
}

_TEXT_KINDS = {
    r"(?i:(?:<\?xml[^>]*>\s*)?<(?:!DOCTYPE html|html))": (
        "a web page; download the file itself, or save its table as CSV or xlsx"
    ),
    r"\?SNDlib native format; *type: *model": "an SNDlib model, not the network that goes with it",
    r"\?SNDlib native format; *type: *solution": "an SNDlib solution, not the network that goes with it",
    r'(?:strict +)?(?:di)?graph\b *[\w"]*\s*\{': "a Graphviz graph; convert it to GML or GraphML",
    r"(?i:\*(?:vertices +\d|network ))": "a Pajek network; convert it to GML or GraphML",
    r"(?:c(?: .*)?\r?\n)*p +(?:edge|col|sp|min|max|cnf) +\d": "a DIMACS file",
    r"Topology: \( \d+ Nodes": "a BRITE topology",
    r"NAME ?:.*\n(?:COMMENT ?:.*\n)*TYPE ?:": "a TSPLIB file",
    r"(?:\*.*\n)*NAME\b.*\n(?:OBJSENSE\s+\w+\s+)?ROWS\s": "an MPS model for a solver",
    r"\\\*.*\*\\\s+M(?:in|ax)imize\s": "an LP model for a solver",
}

_XML_KINDS = {
    "gexf": "a GEXF graph; export it as GraphML",
    "kml": "a KML map",
    "svg": "a picture",
    "osm": "an OpenStreetMap extract",
    "FeatureCollection": "Geography Markup Language, not the GML of graphs",
    "Workbook": "an Excel 2003 XML workbook; save it as xlsx",
    "model": "an SNDlib model, not the network that goes with it",
    "solution": "an SNDlib solution, not the network that goes with it",
}


def foreign_kind(data: bytes) -> str | None:
    """To follow "this seems to be". It is ``None`` for anything that might be a table or a workbook."""
    head = data[:_HEAD_BYTES]
    return next((kind for start, kind in _KINDS.items() if re.match(start, head, re.DOTALL)), None)


def refusal(kind: str) -> InputError:
    return InputError(f"this seems to be {kind}")


def refuse_foreign_text(text: str) -> None:
    head = text[:_HEAD_BYTES].lstrip()
    for start, kind in _TEXT_KINDS.items():
        if re.match(start, head):
            raise refusal(kind)


def xml_refusal(root_tag: str) -> InputError:
    return refusal(_XML_KINDS.get(root_tag, f"XML about {shown(root_tag)}, but neither GraphML nor SNDlib"))
