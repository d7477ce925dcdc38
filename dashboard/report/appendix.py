"""The report's appendix, for the analyst: methods, the model and its checks, advice, and the rows left out."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from core.errors import listing
from core.ingest.samples import SetAside
from core.io.lines import in_delivery
from core.settings.report import Report
from core.study.change import pair
from core.study.change.answer import ChangeAnswer
from core.study.model import checks, transforms
from core.study.model import stage as model
from core.study.model.answer import ModelAnswer
from core.study.model.covariate_answer import CovariateAnswer
from core.study.run import Run
from core.study.schema import with_files
from core.study.study import Study
from dashboard.findings import pattern, tables
from dashboard.findings.covariates import LayerNames
from dashboard.findings.deliveries import delivery_sentence
from dashboard.findings.numbers import percent
from dashboard.findings.settings import for_page
from dashboard.findings.subject import spelt
from dashboard.report import methods
from dashboard.report.briefing import Briefing
from dashboard.report.content import Block, ItemList, ListItem, Prose, TextTable
from dashboard.report.page_tables import tables_of
from dashboard.report.sections import Material

_ASSUMPTIONS = (
    "After the transform and the trend, the values are jointly normal, with a covariance that depends on separation "
    "alone (within each region, if there are regions).",
    "Sites were chosen without knowledge of the values there, beyond earlier results and any allowance that this "
    "report states. Other aiming at hot spots biases areas and means upward.",
    "A prediction is of a new sample like those taken, not of a cell's average.",
    "Intervals are central 90% intervals under the model, and do not cover a wrong model or a laboratory's bias.",
)
_MOST_LINES = 150


def blocks(material: Material, summary: Mapping[str, Any]) -> Iterator[Block]:
    """Yield the appendix. `summary` is the content of results.json."""
    briefing = material.briefing
    yield from _methods(briefing)
    yield from _data(summary["data"])
    if briefing.model:
        yield from _model(material, briefing.model)
        yield from _checks(material, briefing.model)
    if briefing.change:
        shares_model = briefing.fitted and briefing.change.changed.fitted.covariance is briefing.fitted.covariance
        if not shares_model:
            yield from _model_of_change(briefing.run, briefing.change)
    if advice := _advice(briefing, summary["warnings"]):
        yield Prose("Notes for the analyst", "heading")
        yield _bullets(advice)
    if briefing.grades:
        yield Prose("Assumptions", "heading")
        yield _bullets(_ASSUMPTIONS)
    yield from _to_repeat(briefing.study, summary["version"])


def _bullets(notes: Iterable[str]) -> ItemList:
    return ItemList(tuple(ListItem(for_page(note)) for note in dict.fromkeys(notes)))


def _methods(briefing: Briefing) -> Iterator[Block]:
    words = methods.paragraph(briefing)
    yield Prose("Methods", "heading")
    yield Prose(words)
    if works := methods.references(words):
        yield Prose("References", "heading")
        yield from (Prose(work, "small") for work in works)


def _data(data: Mapping[str, Any]) -> Iterator[Block]:
    deliveries = data.get("deliveries", ())
    files = [data["file"], *(delivery["file"] for delivery in deliveries)]
    left_out = [
        SetAside(in_delivery(row["line"], files.index(row.get("file", files[0]))), row["reason"])
        for row in data["set_aside"]
    ]
    facts = (
        ("File", data["file"]),
        *(("Later delivery", delivery_sentence(delivery)) for delivery in deliveries),
        ("Value", f"{data['label']} ({data['unit']})" if data["unit"] else data["label"]),
        ("Samples used", f"{data['used']:,}"),
        ("Surveys (samples)", listing((f"{label} ({count})" for label, count in data["surveys"].items()), 40) or "one"),
        ("Non-detects", f"{data['non_detects']:,}"),
        ("Rows left out", f"{len(left_out):,}" if left_out else "none"),
    )
    yield Prose("The data", "heading")
    yield TextTable("The samples.", (), facts, left=frozenset({0, 1}))
    if left_out:
        caption = "The rows left out, by their lines in the file. The results list every one, in set_aside.csv."
        yield from tables_of(tables.set_aside_table(left_out, files), caption)


def _model(material: Material, answer: ModelAnswer) -> Iterator[Block]:
    run = material.briefing.run
    fitted = answer.fitted
    reasons = transforms.reasons(run, fitted.transform)
    choices = (
        f"Kind of value: {pattern.kind_title(fitted.transform.kind).lower()}. {reasons.kind_reason} "
        f"Fitted to {fitted.transform.describe(spelt(fitted.name))}. {reasons.scale_reason}"
    ).replace("You chose it.", "The study sets that.")
    yield Prose("The model", "heading")
    yield Prose(f"{choices} {pattern.history_sentence(fitted)}".strip())
    yield from material.figure("model")
    yield _in_two_columns("The model's parameters.", pattern.parameter_rows(fitted))
    if run.model.trend:
        terms = tables.coefficient_table(checks.coefficients(fitted), checks.ordinary_least_squares(run, fitted)[0])
        yield from tables_of(terms, "The trend's coefficients, by generalised and by ordinary least squares.")
    if answer.covariates.effects:
        yield _layers(answer.covariates, LayerNames.of(run))


def _layers(answer: CovariateAnswer, names: LayerNames) -> TextTable:
    header = "Layer", "Share of what the layers add", "Map beyond its sampled range", "Map without a value"
    rows = tuple(
        (names.title(effect.name), *map(percent, (effect.share, effect.beyond_share, effect.missing_share)))
        for effect in answer.effects
    )
    caption = "The layers (covariates) in the model."
    if answer.left_out:
        caption += f" The study leaves out {names.listed(answer.left_out)}."
    return TextTable(caption, header, rows)


def _in_two_columns(caption: str, parameters: list[tuple[str, str]]) -> TextTable:
    half = math.ceil(len(parameters) / 2)
    second_column = [*parameters[half:], ("", "")]
    rows = tuple((*left, *right) for left, right in zip(parameters[:half], second_column, strict=False))
    return TextTable(caption, ("Parameter", "Value") * 2, rows, left=frozenset({0, 2}))


def _checks(material: Material, answer: ModelAnswer) -> Iterator[Block]:
    run = material.briefing.run
    sentences = list(answer.verdict.strengths)
    if run.study.dependence:
        sentences.append(pattern.dependence_sentence(model.dependence(run)))
    yield Prose("Its checks", "heading")
    yield Prose(" ".join(sentences))
    yield from material.figure("validation")
    caption = "Cross-validation, on the model's scale. SSPE is the standardised squared prediction error."
    yield from tables_of(tables.validation_table(answer.validation), caption)


def _model_of_change(run: Run, answer: ChangeAnswer) -> Iterator[Block]:
    fitted = answer.changed.fitted
    if run.change.ladder:
        choice = pattern.ladder_sentence(pair.ladder(run))
    else:
        choice = pattern.change_model_sentence(fitted, answer.model_name)
    parameters = tables.change_model_table(fitted)
    under_the_table = parameters.partition("</table>")[2].striptags()
    yield Prose("The model of change", "heading")
    yield Prose(f"{choice} {under_the_table}".strip())
    yield from tables_of(parameters, "The parameters of the model of change.")
    yield from tables_of(tables.validation_table(checks.validation(run, fitted)), "Its cross-validation.")


def _advice(briefing: Briefing, warnings: Iterable[str]) -> list[str]:
    """The model's concerns, the other warnings, and then whatever is new about each analyte."""
    concerns = briefing.model.verdict.concerns if briefing.model else ()
    advice = [*concerns, *(warning for warning in warnings if not warning.endswith(concerns))]
    for row in briefing.overview.rows if briefing.overview else ():
        advice += [f"{row.name}: {note}" for note in (*row.warnings, row.reason) if note and note not in advice]
    return advice


def _to_repeat(study: Study, version: str) -> Iterator[Block]:
    # Names alone: where the files lay on the author's computer is nobody's business.
    study = with_files(study, lambda file: PurePath(file.replace("\\", "/")).name)
    toml = replace(study, report=Report(), notes="", issued=()).to_toml()
    with_lists_joined = toml.replace("[\n    ", "[").replace(",\n    ", ", ").replace(",\n]", "]")
    lines = [line for line in with_lists_joined.splitlines() if line]
    yield Prose("To repeat this", "heading")
    if len(lines) > _MOST_LINES or len(with_lists_joined) > 100 * _MOST_LINES:
        yield Prose(f"Run the saved study with Sawgrass {version}. Its settings are too long to print.")
    else:
        yield Prose(f"Run this study file with Sawgrass {version}.")
        yield Prose("\n".join(lines), "code")
