"""What every map of a study shows beside its own values."""

import numpy as np
import shapely

from core.study.stages import survey
from core.study.stages.run import Run
from core.survey.area import extent_of
from core.survey.frame import place_layer
from dashboard.plots.maps import Backdrop


def backdrop(run: Run) -> Backdrop:
    """The boundary, with the zones and the features that distances are measured to."""
    boundary, zones, xy = survey.boundary(run).shape, survey.zones(run), survey.samples(run).xy
    extent, features = extent_of(xy), list(zones.shapes.values()) if zones else []
    for name, recipe in run.study.covariates.items():
        if recipe.distance_to:
            layer = survey.layer(run, recipe.distance_to, f"covariates.{name}")
            features += [
                shape for shape in run.cache(place_layer, layer, survey.frame(run), extent)[0] if shape is not None
            ]
    corners = [xy, shapely.get_coordinates(boundary.envelope), *([survey.targets(run).xy] if run.area.targets else [])]
    return Backdrop(boundary, tuple(extent_of(np.vstack(corners)).tolist()), tuple(features))
