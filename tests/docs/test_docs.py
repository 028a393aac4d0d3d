"""The manual against the product."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import generators
import gga
import tuning
from tests.docs import parameter_tables

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.M | re.S)


def test_the_parameter_tables_are_current():
    assert parameter_tables.PAGE.read_text(encoding="utf-8") == parameter_tables.page()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_api_page_names_all_that_is_public():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    names = {*gga.__all__, *generators.__all__, *tuning.__all__} - {"__version__"}
    assert [name for name in names if f"`{name}`" not in page] == []


@pytest.mark.parametrize("page", ["docs/api.md", "docs/dispatching.md"])
def test_python_snippets_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (instance,) = [block for block in blocks("docs/formats.md", "json") if "ggatune.instance" in block]
    Path("monday.json").write_text(instance)
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert isinstance(names["plan"], gga.Plan) and names["plan"].routes


def test_the_commands_and_the_configuration_on_the_solving_page_work(tmp_path):
    for line in blocks("docs/solving.md", "console")[0].splitlines():
        arguments = shlex.split(line.removeprefix("$ ggatune "))
        subprocess.run([sys.executable, "-m", "tuning.cli", *arguments], cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "map.png").stat().st_size > 0
    (tmp_path / "mine.toml").write_text(blocks("docs/solving.md", "toml")[0])
    assert gga.load_config(tmp_path / "mine.toml").params["mutation_rate"] == 0.42
