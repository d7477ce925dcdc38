"""The examples on coarse grids, to keep the browser tests quick."""

import core
from core.study.stages import area, model
from core.study.stages.run import Run
from dashboard.findings.answers import area_sentence
from dashboard.state.examples import example

WETLAND = example("wetland").edit({"area.cell": 500, "change.other_regions": None})
MEUSE = example("meuse").edit({"area.cell": 50})


def expected_sentence(study, threshold):
    run = Run(study)
    extent, inputs = area.exceeded(run, threshold).extent, model.model_inputs(run)
    return area_sentence(extent, True, threshold, inputs.samples.unit, "over", inputs.surveys[0])


def summary(study, **changes):
    return core.run(study.edit({key.replace("__", "."): value for key, value in changes.items()})).summary
