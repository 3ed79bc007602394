"""What a file that cannot be read seems to be."""

import re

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


def foreign_kind(data: bytes) -> str | None:
    """To follow "this seems to be". It is ``None`` for anything that might be a table or a workbook."""
    head = data[:_HEAD_BYTES]
    return next((kind for start, kind in _KINDS.items() if re.match(start, head, re.DOTALL)), None)
