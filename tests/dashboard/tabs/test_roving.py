from core.study.guess import new_study
from core.study.stages import model
from core.study.stages.run import Run
from dashboard.tabs.roving import plotted_scale
from tests.support import DATA


def test_the_legend_names_the_scale_in_use_and_not_the_setting():
    run = Run(new_study(DATA / "meuse/samples.csv", {"data.value": "zinc", "data.transform": "auto"}))
    assert plotted_scale(run) == model.fitted(run).scale_name
    assert plotted_scale(run.edit({"data.transform": "log", "data.shift": 5})) == "log(zinc + 5)"
