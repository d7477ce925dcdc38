"""The report: one HTML file that needs no server and no network."""

from importlib import resources
from pathlib import PurePath
from typing import Any

import jinja2
from bokeh.embed import components
from bokeh.resources import Resources
from markupsafe import Markup

from core.errors import listing
from core.study.analytes.overview import Overview
from core.study.schema import with_files
from core.study.stages import area, change, checks, model, pair
from core.study.stages.run import Run
from core.survey.samples import SetAside
from dashboard.findings import analytes, markup, pattern, tables
from dashboard.findings.numbers import number
from dashboard.plots.viewport import Viewport
from dashboard.report.analytes import sections as analyte_sections
from dashboard.report.briefing import QUESTIONS, Briefing, Cards

_ASSUMPTIONS = (
    "After the transform and the trend, the values are jointly normal, with a covariance that depends on separation "
    "alone (within each region, if there are regions).",
    "Sites were chosen without regard to the values there. Sampling aimed at hot spots biases areas and means upward.",
    "A prediction is of a new sample like those taken, not of a cell's average. Maps of values show the median.",
    "Intervals are central 90% intervals under the model, and do not cover the choice of model or a laboratory's bias.",
)


def report(run: Run, found: Briefing, summary: dict[str, Any], overview: Overview | None = None) -> str:
    cards = Cards(Viewport(), 350)
    shown = {key: cards.models(key) for key in cards.show(found) if key != "area" or run.study.exceedance}
    for plot in cards.maps.values():  # a canvas is not laid out again for paper, so it is sized to fit on it
        plot.figure.update(sizing_mode="fixed", width=660, styles={})
    script, divs = components([item for items in shown.values() for item in items]) if shown else ("", [])
    placed = map(Markup, divs)
    sections = [
        {
            "question": QUESTIONS[key],
            "figures": [next(placed) for _ in items],
            "more": _beside(key, run, found),
            "warning": markup.warnings([found.example_limit] if key == "area" and found.example_limit else []),
        }
        for key, items in shown.items()
    ]
    template = jinja2.Environment(autoescape=True).from_string(
        (resources.files(__package__) / "report.html").read_text("utf-8")
    )
    library = Resources("inline", components=["bokeh", "bokeh-widgets"], log_level="warn")
    return template.render(
        study=run.study,
        summary=summary,
        style=Markup(markup.STYLE + (analytes.STYLE if overview else "")),
        analytes=analyte_sections(overview) if overview else {},
        # Not `render_js`, which would add links to the scripts of every Panel model that has been imported.
        library=[Markup(code) for code in library.js_raw] if shown else [],
        script=Markup(script),
        sections=sections,
        appendix=_appendix(run, found, summary),
        # Names alone: where the files lay on the author's computer is nobody's business.
        settings=with_files(run.study, lambda file: PurePath(file.replace("\\", "/")).name).to_toml(),
    )


def _beside(key: str, run: Run, found: Briefing) -> Markup:
    if key == "change" and found.changed:
        return tables.change_table(found.changed)
    if key != "area" or found.area is None:
        return Markup()
    each, view = [area.exceeded(run, threshold) for threshold in area.thresholds(run)], found.area
    table = tables.zone_table(each, view.map.targets.is_area, view.subject, view.side)
    heading = "At the example limit" if found.example_limit else "At the study's own limit"
    facts = tables.area_facts(each[0], view.map.targets.is_area, view.subject, view.side, view.confidence)
    return markup.heading("In figures" if view.subject.is_presence else heading) + table + markup.bullets(facts)


def _appendix(run: Run, found: Briefing, summary: dict[str, Any]) -> dict[str, Markup]:
    data, parts = summary["data"], {}
    facts = [
        ("File", data["file"]),
        ("Value", f"{data['label']} {data['unit']}"),
        ("Samples used", f"{data['used']:,}"),
        ("Surveys", listing((f"{label} ({count})" for label, count in data["surveys"].items()), 40) or "one"),
        ("Non-detects", data["non_detects"]),
        ("Rows left out", len(data["set_aside"])),
    ]
    parts["Data"] = markup.table(("", ""), facts, left=2)
    if data["set_aside"]:
        parts["Rows left out"] = tables.set_aside_table([SetAside(**row) for row in data["set_aside"]])
    if "model" in summary:
        fitted = model.fitted(run)
        about = (
            f"Fitted to {summary['model']['scale']}; method: {pattern.METHODS[run.model.method]}; trend: "
            f"{listing(summary['model']['trend']) or 'a constant'}. {pattern.history_sentence(fitted)}"
        )
        coefficients = tables.coefficient_table(checks.coefficients(fitted), checks.ordinary_least_squares(fitted)[0])
        parts["The model"] = markup.text(about) + markup.table(("", ""), pattern.parameter_rows(fitted)) + coefficients
        verdict = checks.verdict(run)
        tested = [pattern.dependence_sentence(model.dependence(run))] if run.study.dependence else []
        parts["Its checks"] = tables.validation_table(checks.validation(run)) + markup.bullets(
            [*verdict.concerns, *verdict.strengths, *tested]
        )
    if found.changed:
        fitted = found.changed.fitted
        chosen = pattern.change_model_sentence(fitted, change.chosen(run))
        chosen = pattern.ladder_sentence(pair.ladder(run)) if run.change.ladder else chosen
        checked = tables.validation_table(checks.validation(run, fitted))
        parts["The model of change"] = markup.text(chosen) + tables.change_model_table(fitted) + checked
    if rovers := summary.get("roving"):
        words = (
            f"Moving {len(rovers['moves'])} of {rovers['plots']} plots lowers next year's mean variance by "
            f"{number(100 * rovers['gain'], 2)}% (φ = {number(rovers['phi'], 2)})."
        )
        parts["Roving plots"] = markup.text(words) + markup.table(
            ("From", "To"), [(move["from"], move["to"]) for move in rovers["moves"]], left=2
        )
    if summary["warnings"]:
        parts["Warnings"] = markup.bullets(summary["warnings"])
    return parts | {"Assumptions": markup.bullets(_ASSUMPTIONS)}
