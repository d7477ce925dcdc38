"""A probability survey's results and report, read against its samples."""

import numpy as np
import pytest

from core.study.analytes.answer import scope
from core.study.results.answers import gather_all
from core.study.results.results import collect
from core.study.results.writing import planned_files
from dashboard.report import headlines, trust
from dashboard.report.briefing import briefing_of
from dashboard.report.content import Figure
from dashboard.report.document import document
from dashboard.report.figures import figures
from tests.probability import lakes, uploaded, weighted


def test_the_report_leads_with_the_weighted_figures_and_marks_those_of_the_map():
    table = lakes(years=("2008-09", "2013-14"))
    settings = {"data.population": "lake area (ha)", "data.subpopulation": "region", "data.transform": "none"}
    run = weighted(table, settings | {"design": {"goal": "balanced", "sites": 8}})
    latest = table[table["year"] == "2013-14"]
    share = np.average(latest["biotic index"] < 35, weights=latest["WEIGHT"])
    results = collect(run)
    assert results.summary["exceedance"][0]["weighted"]["share"] == pytest.approx(share)
    assert {f"{name}.csv" for name in results.tables if "weighted" in name} <= planned_files(run.study, False)

    briefing = briefing_of(gather_all(scope(run)))
    first, _, _, change = headlines.findings(briefing)
    assert first.sentence.startswith(f"In 2013-14, biotic index is under 35 in {share:.0%} of lake area (")
    assert "biotic index over lake area very likely rose from 2008-09 to 2013-14: by " in change.sentence
    sections = document(briefing, figures(briefing), results.summary).sections
    assert "probability survey" in sections[0].title
    assert "What is new" in sections[1].title and "design weights" not in sections[1].blocks[0].words
    assert all("do not use the design weights" in section.blocks[0].words for section in sections[2:5])
    assert sections[5].blocks[0].words.startswith("The plan has 8 sites")
    (curve,) = (block for block in sections[0].blocks if isinstance(block, Figure))
    assert curve.drawing.picture().png


def test_a_verdict_on_compliance_follows_the_weighted_share_and_says_that_it_is_unweighted():
    run = weighted(lakes(), {"compliance": {}, "exceedance.side": "over", "data.transform": "none"})
    first, *_, verdict = headlines.findings(briefing_of(gather_all(scope(run))))
    assert first.key == "weighted-share" and verdict.caveat.endswith("This does not use the design weights.")


def test_each_class_has_its_share_without_weights_and_with_them():
    table = lakes()
    run = uploaded(table, {"data.value": "condition", "data.transform": "none", "exceedance.side": "under"})
    summary = collect(run).summary
    shares = summary["class_shares"]
    assert {name: keys["samples"] for name, keys in shares.items()} == table["condition"].value_counts().to_dict()
    assert sum(keys["share"] for keys in shares.values()) == pytest.approx(1)
    assert shares["Good"]["share"] == pytest.approx(summary["exceedance"][0]["share"])
    assert any("may hold the design weights" in warning for warning in summary["warnings"])
    briefing = briefing_of(gather_all(scope(run)))
    assert headlines.all_findings(briefing)["area"].sentence.startswith("In 2020, condition is Good on ")
    assert "design weights" in dict(trust.statement(briefing))["Not used:"]

    by_weight = collect(run.edit({"data.weight": "WEIGHT"})).summary["exceedance"][0]["weighted"]["class_shares"]
    expected = table.groupby("condition")["WEIGHT"].sum() / table["WEIGHT"].sum()
    assert {name: keys["share"] for name, keys in by_weight.items()} == pytest.approx(expected.to_dict())
