"""The guard before a workbook is parsed. A few kilobytes of zip can unpack to XML that costs minutes and gigabytes."""

import io
import os
import re
import zipfile
from itertools import pairwise

from gga.errors import InputError
from gga.formats.text import FilePath

MAX_UNPACKED = 60_000_000  # bytes; a sheet of 5,000 orders has a twentieth of that
_MAX_PARTS = 20_000

# The effort of parsing is counted in elements of a sheet, of which openpyxl reads some 250,000 a second. A real
# workbook holds at most about one for each byte of its file, so effort may grow with the file, and no faster.
_EFFORT_OF_ANY_FILE = 250_000
_EFFORT_A_BYTE = 3
_EFFORT_OF_A_STYLE = 5  # and of any other element outside the cells, each of which becomes an object
_BYTES_AN_ELEMENT = 40
_MAX_AT_ONCE = 300_000  # elements in one row, or in a part that is held in memory whole

_SHEET = re.compile(r"xl/worksheets/[^/]+\.xml")
_NO_CELLS = re.compile(r"/(media|embeddings|printerSettings|pivotCache|externalLinks|model)/|calcChain|comments|vba")
_EMPTY_CELLS = re.compile(rb'(?:<c r="\w+"(?: [st]="\w+")* ?(?:/>|></c>))++')
_EMPTY_ROWS = re.compile(rb'(?:<row r="\d+"[^<>]{0,300}+(?:(?<=/)>|></row>))++')
_MEND = "copy the table's cells to a new workbook, or save it as CSV"


def slimmed(path: FilePath) -> io.BytesIO:
    """A copy of a workbook without pictures and the like, and without cells and rows that hold only formatting.

    Raises:
        InputError: If it is no workbook, or is too large for its cells to be read in reasonable time and memory.
    """
    copy = io.BytesIO()
    with zipfile.ZipFile(path) as archive, zipfile.ZipFile(copy, "w") as slim:
        parts = {part.filename: part for part in archive.infolist()}
        if not any(map(_SHEET.fullmatch, parts)):
            raise InputError(f"{path}: is a binary file (a zip archive), but no .xlsx workbook; unpack or convert it")
        needed = {name: part for name, part in parts.items() if not _NO_CELLS.search(name)}
        size = sum(part.file_size for part in needed.values())
        if size > MAX_UNPACKED or len(parts) > _MAX_PARTS:
            raise InputError(f"{path}: is too large, {size / 1e6:,.0f} MB unpacked in {len(parts):,} parts; {_MEND}")
        allowance = max(_EFFORT_OF_ANY_FILE, _EFFORT_A_BYTE * os.path.getsize(path))
        for name, part in parts.items():
            content = b""
            if name in needed:
                with archive.open(part) as file:
                    content = file.read(part.file_size)
            if _SHEET.fullmatch(name):
                content = _without_blanks(content)
            allowance -= _effort(path, name, content)
            if allowance < 0:
                raise _too_large(path, name, content, "holds more cells or styles than so small a file can need")
            slim.writestr(name, content)
    return copy


def _without_blanks(sheet: bytes) -> bytes:
    """A cell or a row may be left out only where all the others state their own position."""
    if sheet.count(b"<c ") == sheet.count(b'<c r="') and b"<c>" not in sheet and b"<c/>" not in sheet:
        sheet = _EMPTY_CELLS.sub(b"", sheet)
    if sheet.count(b"<row ") == sheet.count(b'<row r="') and b"<row>" not in sheet and b"<row/>" not in sheet:
        sheet = _EMPTY_ROWS.sub(b"", sheet)
    if b"<dimension" not in sheet:  # or openpyxl goes through all rows just to look for it
        sheet = sheet.replace(b"<sheetData>", b'<dimension ref="A1"/><sheetData>', 1)
    return sheet


def _effort(path: FilePath, name: str, content: bytes) -> int:
    if b"<!ENTITY" in content:
        raise InputError(f"{path}: its part {name} defines XML entities, which no spreadsheet writes; {_MEND}")
    elements = _elements(content, 0, len(content))
    is_cells = bool(_SHEET.fullmatch(name)) or "sharedstrings" in name.lower()
    if elements > _MAX_AT_ONCE and (not is_cells or _has_an_endless_row(content)):
        raise _too_large(path, name, content, "has a row or a list longer than any spreadsheet writes")
    return elements * (1 if is_cells else _EFFORT_OF_A_STYLE) + len(content) // _BYTES_AN_ELEMENT


def _has_an_endless_row(content: bytes) -> bool:
    """Whether a stretch with too many elements has no end of a row, or of a shared text, in it."""
    step = _MAX_AT_ONCE * 4  # no element is shorter than <c/>
    unbroken = 0
    for start, end in pairwise(range(0, len(content) + step, step)):
        is_broken = content.find(b"row>", start, end) >= 0 or content.find(b"si>", start, end) >= 0
        unbroken = 0 if is_broken else unbroken + _elements(content, start, end)
        if unbroken >= _MAX_AT_ONCE:
            return True
    return False


def _elements(content: bytes, start: int, end: int) -> int:
    return content.count(b"<", start, end) - content.count(b"</", start, end)


def _too_large(path: FilePath, name: str, content: bytes, cause: str) -> InputError:
    part = f"its part {name} unpacks to {len(content) / 1e6:,.1f} MB"
    return InputError(f"{path}: is too large: {part}, and {cause}; {_MEND}")
