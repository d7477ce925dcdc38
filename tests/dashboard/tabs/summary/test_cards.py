import numpy as np

import core
from core.study.analytes.answer import scope
from core.study.results.answers import gather_all
from core.study.run import Run
from dashboard.report.briefing import briefing_of
from dashboard.tabs.summary.cards import contents
from tests.support import MEUSE


def test_with_no_pattern_one_card_shows_the_samples():
    noise = MEUSE[["x", "y"]].assign(zinc=np.random.default_rng(1).lognormal(size=len(MEUSE)))
    study = core.new_study(noise, {"area.cell": 300, "exceedance.thresholds": [2], "exceedance.simulations": 40})
    briefing = briefing_of(gather_all(scope(Run(study.edit({"dependence.simulations": 19})))))
    assert not briefing.shows_places
    assert {key: card.figure for key, card in contents(briefing).items() if card.figure} == {"where": "samples"}
