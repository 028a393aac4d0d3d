"""Which format a file is in, judged by its content and never by its name."""

import re

from gga.errors import InputError
from gga.formats.benchmark.nodes import is_number
from gga.formats.text import FilePath, first_bytes, open_text

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_OF_VROOM = re.compile(
    r'"(jobs|shipments|matrix|steps|unassigned|start|end)"\s*:\s*\['
    r'|"matrices"\s*:|"(start|end)_index"\s*:|"code"\s*:\s*\d'
)
_OF_OURS = re.compile(r'"format"\s*:\s*"ggatune|"(requests|stops)"\s*:\s*\[|"locations"\s*:\s*\[\s*\{')


def recognise(path: FilePath) -> str | None:
    """One of json, vroom, table, sintef, li_lim, ropke_pisinger, sartori_buriol, solomon and vrplib; or None."""
    start = first_bytes(path)
    if start.startswith(b"PK\x03\x04"):
        return "table"
    if start.startswith(_OLD_OFFICE):
        raise InputError(f"{path}: is a binary .xls or an encrypted workbook; save it as plain .xlsx or as CSV")
    with open_text(path) as file:
        head = file.read(1 << 16).strip()
    if not head:
        raise InputError(f"{path}: the file is empty but for blank space; save or fetch it again")

    def has_line(pattern: str) -> bool:
        return re.search(rf"^[ \t]*{pattern}", head, re.IGNORECASE | re.MULTILINE) is not None

    if _OF_VROOM.search(head) and not _OF_OURS.search(head):
        return "vroom"
    if re.match(r'\{\s*(["“\'/}]|$)|\[\s*([\[{\]"]|[-\d.]+\s*[,\]]|$)', head):
        return "json"
    if re.search(r'"(locations|requests|routes)"\s*:\s*\[', head):  # with a comment or the like before it
        return "json"
    first = head.partition("\n")[0].split()
    if all(map(is_number, first)) and len(first) in (3, 5):
        return "li_lim" if len(first) == 3 else "ropke_pisinger"
    if has_line(r"DIMENSION[ \t]*:") or has_line(r"(NODE_COORD|EDGE_WEIGHT|DEMAND|DEPOT)_SECTION[ \t:]*$"):
        return "vrplib"
    if has_line(r"SIZE[ \t]*:") and has_line(r"(NODES|ROUTE-TIME|CAPACITY[ \t]*:)"):
        return "sartori_buriol"
    if has_line(r"VEHICLE\s+NUMBER\s+CAPACITY"):
        return "solomon"
    if has_line(r"Route[ \t]*#?[ \t]*\d+[ \t]*:[ \t\d]*$") or has_line(r"Solution[ \t]*$"):
        return "sintef"
    if re.search(r"quantity|(pickup|delivery)[\W_]*(x|y|lat|lon)|cost[\W_]*per|\bid\b.{0,999}capacity", head, re.I):
        return "table"
    rows = head.split("\n", 20)[:20]
    if any(sum(row.count(separator) >= 3 for row in rows) >= 2 for separator in ",;\t|"):  # under names of its own
        return "table"
    return None
