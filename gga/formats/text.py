"""Text in and out: decoding files as people save them, writing them whole, and keeping users' text harmless."""

import codecs
import logging
import os
import re
import stat
import tomllib
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from gga.errors import InputError

FilePath = str | os.PathLike[str]

MAX_BYTES = 500_000_000
_MAX_TOML_BYTES = 1_000_000
CHUNK = 1 << 22
_MARKS = (  # UTF-32's marks begin with UTF-16's, so they come first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_BINARY = re.compile(r"[\x00-\x06\x0e-\x19\x1c-\x1f]")
_UTF8_AS_1252 = re.compile(f"Ã[{bytes(range(0x80, 0xC0)).decode('cp1252', errors='ignore')}]")
_PACKED = {b"%PDF": "a PDF", b"\x1f\x8b": "a gzip archive", b"PK\x03\x04": "a zip archive or workbook"}
_BACKSLASHES = "a backslash in \"…\" starts an escape, so write a Windows path with / or in '…'"


def note(source: object, text: str) -> None:
    """Warn the user of something in a file that does not stop it from being read."""
    logging.getLogger("gga").warning("%s", printable(f"{source}: {text}"))


def inform(source: object, text: str) -> None:
    """Tell the user how a file was understood, where nothing is in doubt."""
    logging.getLogger("gga").info("%s", printable(f"{source}: {text}"))


def listed(items: Sequence[str], separator: str = ", ", most: int = 10) -> str:
    """The first items, and how many more there are."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return separator.join(items[:most]) + more


def first_bytes(path: FilePath, limit: int = MAX_BYTES) -> bytes:
    """The start of a file, once it is known to be readable, not empty and no larger than `limit`."""
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a pipe or a device"
            raise InputError(f"{path}: is {kind}; name a file")
        if status.st_size > limit:
            raise InputError(f"{path}: is too large, {status.st_size / 1e6:,.1f} MB; the limit is {limit // 10**6} MB")
        with open(path, "rb") as file:
            head = file.read(4096)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the name and the folder") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if not head:
        raise InputError(f"{path}: the file is empty; save or fetch it again")
    return head


def encoding_of(path: FilePath) -> str:
    """The encoding that a text file marks or shows. What is not Unicode is taken as Windows-1252.

    A statistical guess, such as charset-normalizer's, is no better here: a table is mostly digits, and from its few
    accents that library takes `Søren` for Urdu and `Niño` for Chinese. One fixed reading, with a note, is repeatable.
    """
    head = first_bytes(path)
    for mark, kind in _PACKED.items():
        if head.startswith(mark):
            raise InputError(f"{path}: is a binary file ({kind}), not text; unpack it, or save it as text")
    encoding = _marked_encoding(head)
    if _BINARY.search(head.decode(encoding or "latin-1", errors="ignore")):
        raise InputError(f"{path}: is a binary file, not text; save it as text in UTF-8")
    return encoding or ("utf-8" if _is_utf8(path) else "cp1252")


def _marked_encoding(head: bytes) -> str | None:
    """What a byte-order mark says, or else the zeros in every other byte of UTF-16."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    if head.count(0) <= len(head) // 4:
        return None
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def _is_utf8(path: FilePath) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    with open(path, "rb") as file:
        try:
            while chunk := file.read(CHUNK):
                decoder.decode(chunk)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            return False
    return True


@contextmanager
def open_text(path: FilePath) -> Iterator[TextIO]:
    """A decoded stream in which every line ends in `\\n`."""
    encoding = encoding_of(path)
    try:
        with open(path, encoding=encoding) as file:
            yield file
    except UnicodeError:
        cause = "is binary, or in an unknown encoding" if encoding == "cp1252" else f"is damaged or cut-off {encoding}"
        raise InputError(f"{path}: {cause}; save it again as UTF-8") from None


def read_text(path: FilePath) -> str:
    """The whole of a text file, decoded. Raises an InputError if it is missing, empty, binary or too large."""
    with open_text(path) as file:
        text = file.read().rstrip("\x1a")  # DOS's end-of-file mark
        if file.encoding == "cp1252":
            _own_up_to_guess(path, text, 1, tell=True)
    return text


def read_lines(path: FilePath) -> Iterator[str]:
    """Line by line, so that a reader can stop at a limit without the rest of the file in memory."""
    with open_text(path) as file:
        told = False
        for number, line in enumerate(iter(lambda: file.readline(CHUNK), ""), 1):
            if len(line) == CHUNK:
                raise InputError(f"{path}: has a line of more than {CHUNK:,} characters, so it is in no known format")
            if not line.isascii() and file.encoding == "cp1252":
                _own_up_to_guess(path, line, number, tell=not told)
                told = True
            yield line.rstrip("\x1a")


def _own_up_to_guess(path: FilePath, text: str, first_line: int, tell: bool) -> None:
    """Nothing in a file names its code page, so show the user a word as it was read. Refuse a mix with UTF-8."""
    if garbled := _UTF8_AS_1252.search(text):
        line = first_line + text.count("\n", 0, garbled.start())
        raise InputError(f"{path}: line {line}: the file mixes UTF-8 with another encoding; save it again as UTF-8")
    if tell and (word := re.search(r"\w{0,15}[^\0-\x7f]\w{0,15}", text)):
        note(path, f"read as Windows-1252; if {word[0]!r} looks wrong, save the file as UTF-8")


def read_toml(path: FilePath) -> dict[str, Any]:
    """A TOML file's document. Raises an InputError that names the line and the likely mend."""
    first_bytes(path, _MAX_TOML_BYTES)
    text = read_text(path)
    try:
        # tomllib needs quadratic time and memory for a long dotted key.
        if re.search(r"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){100}""", text):
            raise RecursionError
        document = tomllib.loads(text)
        _refuse_escaped_paths(path, "", document)
    except InputError:
        raise
    except RecursionError:
        raise InputError(f"{path}: is nested too deeply to be a study or a configuration") from None
    except ValueError as error:
        line = re.search(r"at line (\d+)", str(error))
        culprit = text.split("\n")[int(line[1]) - 1] if line else ""
        mend = f"; {_BACKSLASHES}" if "\\" in culprit else typing_mend(culprit)
        raise InputError(f"{path}: is not valid TOML: {printable(str(error)[:200])}{mend}") from None
    return document


def typing_mend(text: str) -> str:
    """The mend for what a word processor or a locale puts into JSON or TOML, to append to a message."""
    if re.search("[“”„‘’]", text):
        return '; use plain quotes (") in place of curly ones'
    if "\xa0" in text:
        return "; use a plain space in place of the no-break space"
    return "; write decimals with a point" if re.search(r"[=:]\s*-?\d+,\d", text) else ""


def _refuse_escaped_paths(path: FilePath, key: str, value: object) -> None:
    """`"data\\north.csv"` is valid TOML, but holds a line break where a folder was meant."""
    if isinstance(value, dict):
        for name, item in value.items():
            _refuse_escaped_paths(path, name, item)
    elif isinstance(value, list):
        for item in value:
            _refuse_escaped_paths(path, key, item)
    elif isinstance(value, str) and re.search(r"[\b\t\n\f\r]", value) and re.search(r"\.[a-z]{2,4}\Z", value):
        raise InputError(printable(f"{path}: {key}: {value[:80]!r} holds a control character; {_BACKSLASHES}"))


def write_atomic(path: FilePath, content: str | bytes) -> None:
    """Write the whole file or leave the old one as it was. Text becomes UTF-8; missing folders are made."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{os.urandom(6).hex()}.part"
    try:
        if target.exists() and not target.is_file():  # a device must not be replaced; a folder fails here
            target.write_bytes(data)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def csv_safe(text: str) -> str:
    """Text for a CSV cell. An apostrophe goes before whatever a spreadsheet would run as a formula."""
    text = text.replace("\0", "\\x00")  # with it, the file would pass for binary
    runs = text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(tuple("=+-@＝＋－＠"))
    return "'" + text if runs else text


def xlsx_safe(text: str) -> str:
    """Text for a workbook's cell, which can hold line breaks but no other control character."""
    return "\n".join(map(printable, text.split("\n")))[:32_767]


def printable(text: str) -> str:
    """Text for one line of a terminal or a plot: control and direction characters are spelt out, as in `\\x1b`."""
    if text.isprintable():
        return text
    return "".join(map(_spelt_out, text))


def _spelt_out(character: str) -> str:
    is_space = unicodedata.category(character) == "Zs"
    return character if character.isprintable() or is_space else ascii(character)[1:-1]
