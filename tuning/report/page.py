"""A study's report: one HTML file that needs no other, no network and no script."""

from pathlib import Path
from typing import TYPE_CHECKING

from gga.formats.text import write_atomic
from tuning.errors import StudyError

if TYPE_CHECKING:
    from jinja2 import Template

_PAGE = "report.html"
_PARTS = ("charts.html", "tables.html", "style.css")


def write_report(folder: str | Path) -> Path:
    """Write `report.html` in a study's folder, from what it has recorded so far.

    The files beside it, such as `summary.json`, are made anew as well.

    Args:
        folder: The study's folder, which holds `study.db`.

    Returns:
        The report's path.

    Raises:
        InputError: The folder holds no study, or a damaged one.
        StudyError: The report's templates, which are installed with ggatune, are missing or damaged.
    """
    # Imported here, so that drawing a route map does not load all that a study needs.
    from tuning.record.outputs import refresh_outputs
    from tuning.record.results import read_results
    from tuning.report import charts, sample_maps, sections, wording

    study = read_results(folder)
    refresh_outputs(study.folder)
    page = _template().render(
        study=study,
        method=wording.METHODS[study.tuner["method"]],
        headline=sections.headline(study),
        facts=wording.facts(study),
        gain_bars=charts.gain_bars(study.classes),
        judged=[result for result in study.classes if result.held_out],
        overall=sections.overall_table(study),
        weights=sections.weight_groups(study),
        details=[sections.class_detail(study, result) for result in study.classes],
        maps=sample_maps.draw(study),
    )
    path = study.folder / "report.html"
    write_atomic(path, page)
    return path


def _template() -> "Template":
    """The page's template. Those that it includes are loaded too, so that a damaged one is named here."""
    from jinja2 import Environment, PackageLoader, StrictUndefined, TemplateError

    from tuning.report import wording

    name = _PAGE
    try:
        loader = PackageLoader(__package__)
        templates = Environment(
            loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
        )
        templates.filters.update(number=wording.number, percent=wording.percent, counted=wording.counted)
        templates.globals.update(APPROACHES=wording.APPROACHES)
        for name in _PARTS:
            templates.get_template(name)
        name = _PAGE
        return templates.get_template(name)
    except (TemplateError, ValueError) as error:
        raise StudyError(
            f"the report's template {name} is missing or damaged ({error}); install ggatune again. "
            "The study itself is whole, and `ggatune report` then writes its report"
        ) from None
