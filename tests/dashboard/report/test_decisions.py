"""Summary and the report lead with the decision, and say it as the samples do."""

import numpy as np
import pandas as pd
import pytest

import core
from core.study.analytes.answer import scope
from core.study.results.answers import gather_all
from core.study.results.results import collect
from core.study.run import Run
from dashboard.findings.compliance import beside_limit, headline_badges
from dashboard.report import files, headlines
from dashboard.report.briefing import briefing_of
from dashboard.report.next_steps import next_steps

EAST = {"<b>East": [[700, 0], [1000, 0], [1000, 1000], [700, 1000]]}


def run_of(count, **changes):
    """Simulated zinc that rises to the east, where it is over the limit of 30."""
    random = np.random.default_rng(0)
    x, y = random.uniform(0, 1000, (2, count)).round()
    zinc = (5 + x / 25 + random.normal(0, 1, count)).round(1)
    table = pd.DataFrame(
        {"site": [f"S{row}" for row in range(count)], "date": "2024-03-16", "x": x, "y": y, "zinc": zinc}
    )
    settings = {"data.value": "zinc", "data.crs": "local", "area.cell": 50, "area.polygons": EAST, "compliance": {}}
    study = core.new_study(table, settings | {"exceedance": {"thresholds": [30], "simulations": 40}})
    return Run(study.edit({"dependence": None} | changes)), table


def test_the_verdict_leads_and_a_pass_of_the_whole_names_the_zone_that_fails():
    run, table = run_of(60, management={"zones": 2})
    briefing = briefing_of(gather_all(scope(run)))
    verdict, zones, *_ = headlines.findings(briefing)
    assert "over the whole area meets the limit of 30." in verdict.sentence
    assert (
        f"Even so, {sum(table.zinc > 30)} samples are over the limit. Zone by zone, <b>East fails." in verdict.sentence
    )
    assert verdict.headline.endswith("samples are over the limit. Zone by zone, <b>East fails.")
    assert (verdict.number.words, verdict.number.label) == ("Pass", "for the whole; 1 zone: fail")
    assert zones.sentence.startswith("The area divides into 2 zones.")
    assert "1 zone: fail" in headline_badges(briefing.compliance.analyte)
    assert next_steps(briefing)[0] == "Plan what to do about <b>East."

    report = files.report_files(run, collect(run), ["html"])["report.html"].decode()
    assert report.index("1. Does it comply?") < report.index("2. Which zones") < report.index("3. What was found?")
    worst = table.loc[table.zinc.idxmax()]
    assert f"{worst.site}</td><td class=left>&lt;b&gt;East</td><td class=left>2024-03-16" in report
    assert "<b>East" not in report
    assert "no regulator has approved" in report


def test_a_survey_too_small_for_a_map_has_a_report_that_says_why():
    run, _ = run_of(6)
    report = files.report_file(run)[1].decode()
    assert "It is unclear whether the mean of zinc" in report
    assert "It has 6 samples, and a confidence limit needs 8." in report


@pytest.mark.parametrize(("value", "written"), [(500.04, "500.04"), (499.96, "499.96"), (500, "500"), (612.3, "612")])
def test_a_bound_is_never_rounded_onto_the_limit(value, written):
    assert beside_limit(value, 500) == written
