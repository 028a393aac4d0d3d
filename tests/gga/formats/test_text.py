import gzip
import os

import pytest

from gga.formats.text import printable, read_toml, write_atomic


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b"\xef\xbb\xbf \r\n", "the file is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is a binary file"),
        (bytes(500), "is a binary file"),
        (gzip.compress(b"{}", mtime=0), "gzip archive"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", ".xls"),
        ('{"name": 1}'.encode("utf-16")[:-1], "cut-off utf-16"),
        (b"Dear carrier,\nplease deliver.", "unknown format"),
        (b"Route 1 : 1 2", "is a solution"),
        (b"[1, 2]", "holds a list"),
        (b"[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_a_file_that_is_no_instance_is_refused_with_its_cause(save, refusal, content, message):
    assert message in refusal(save(content))


def test_a_missing_file_a_folder_and_a_huge_file_are_refused(tmp_path, save, refusal):
    assert "no such file" in refusal(tmp_path / "absent")
    assert "is a folder" in refusal(tmp_path)
    os.truncate(path := save("{"), 500_000_001)
    assert "the limit is 500 MB" in refusal(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_toml_as_saved_on_windows(save, encoding):
    text = "name = \"Süd\"\r\ntrain = ['north\\a.csv']\r\n"
    assert read_toml(save(text.encode(encoding))) == {"name": "Süd", "train": ["north\\a.csv"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('fleet = "C:\\Users\\fleet.csv"', "write a Windows path with /"),
        ('[[classes]]\ntest = ["data\\north.csv"]', "write a Windows path with /"),
        ("name = “north”", "plain quotes"),
        ("\nwork = 0,2\n", "line 2, column 9); write decimals with a point"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("a." * 5000 + "b = 1", "nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_toml_is_refused_with_its_mend(save, refusal, text, message):
    assert message in refusal(save(text), read=read_toml)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, save, refusal, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = save("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    assert "No space left" in refusal(path, "new", read=write_atomic)
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


def test_printable_spells_out_control_characters_and_keeps_the_rest():
    assert printable("Café\xa0東京 \x1b[31m\n\u202e") == "Café\xa0東京 \\x1b[31m\\n\\u202e"
