"""A study's report: one HTML file that needs no other, no network and no script."""

from pathlib import Path

from gga.formats.text import write_atomic


def write_report(folder: str | Path) -> Path:
    """Write `report.html` in a study's folder, from what it has recorded so far, and return the file's path."""
    # Imported here, so that drawing a route map does not load all that a study needs.
    from jinja2 import Environment, PackageLoader, StrictUndefined

    from tuning.record.outputs import refresh_outputs
    from tuning.record.results import read_results
    from tuning.report import charts, sample_maps, sections, wording

    study = read_results(folder)
    refresh_outputs(study.folder)
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(number=wording.number, percent=wording.percent, counted=wording.counted)
    templates.globals.update(APPROACHES=wording.APPROACHES)
    page = templates.get_template("report.html").render(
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
