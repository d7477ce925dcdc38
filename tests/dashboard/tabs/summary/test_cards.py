import numpy as np

import core
from core.study.analytes.answer import scope
from core.study.results.answers import gather_all
from core.study.run import Run
from dashboard.plots.viewport import Viewport
from dashboard.report.briefing import briefing_of
from dashboard.tabs.summary.cards import contents
from dashboard.tabs.summary.tab import SummaryCards
from tests.dashboard.report.test_headlines import LIMIT
from tests.dashboard.report.test_headlines import briefing as briefing_of_wells
from tests.dashboard.tabs.headless import load_page
from tests.support import MEUSE


def test_with_no_pattern_one_card_shows_the_samples():
    noise = MEUSE[["x", "y"]].assign(zinc=np.random.default_rng(1).lognormal(size=len(MEUSE)))
    study = core.new_study(noise, {"area.cell": 300, "exceedance.thresholds": [2], "exceedance.simulations": 40})
    briefing = briefing_of(gather_all(scope(Run(study.edit({"dependence.simulations": 19})))))
    assert not briefing.shows_places
    assert {key: card.figure for key, card in contents(briefing).items() if card.figure} == {"where": "samples"}


def test_each_card_is_built_and_shows_its_number_and_its_grade(tmp_path):
    briefing = briefing_of_wells(LIMIT | {"time": {}, "compliance": {}}, spill=60, years=2)
    summary = SummaryCards(load_page(tmp_path, briefing.study), Viewport())
    summary.show(briefing)
    assert list(summary.cards)[:2] == ["surprise", "compliance"]
    assert "Check first" in summary.cards["surprise"]._heading.object
    assert ">60</b>" in summary.cards["surprise"]._words.text
    assert [key for key, card in summary.cards.items() if not card.view.visible] == ["news"]
