import pytest

from core.study.guess import new_study
from core.study.run import Run
from dashboard.tabs.listing import STEPS, TABS
from dashboard.tabs.needs import unmet_needs
from tests.support import MEUSE


def test_the_steps_hold_every_tab_in_its_order():
    assert [name for names in STEPS.values() for name in names] == list(TABS)


@pytest.mark.parametrize(
    ("columns", "limits", "needy"),
    [
        (["x", "y", "zinc", "year"], [500], set()),
        (["x", "y", "zinc"], [500], {"Change", "Time"}),
        (["x", "y", "zinc", "year"], None, {"Decide"}),
        (["zinc"], [500], set(TABS) - {"Data", "Analytes"}),
    ],
)
def test_a_tab_that_the_data_cannot_feed_is_known_beforehand(tmp_path, columns, limits, needy):
    MEUSE.assign(year=2020 + MEUSE.index % 2)[columns].to_csv(tmp_path / "a.csv", index=False)
    study = new_study(tmp_path / "a.csv").edit({"exceedance.thresholds": limits})
    assert set(unmet_needs(Run(study))) == needy
