"""The label, hint and place of each setting's control. The controls and the messages that name them both read these.

A second control of the same setting, such as “Further limits”, is named by no message and brings its own label.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Wording:
    """What a control says. A unit in brackets in the label is the one to which typed numbers are converted."""

    label: str
    hint: str = ""


@dataclass(frozen=True)
class Whereabouts:
    """Where a control is: its tab, and the folded heading that must be opened to see it, if any."""

    tab: str
    fold: str = ""


CONTROLS: dict[Whereabouts, dict[str, Wording]] = {
    Whereabouts("Data"): {
        "data.value": Wording("Value", "What was measured."),
        "data.unit": Wording("Unit", "Values in other units are converted to it."),
        "data.crs": Wording("CRS of the coordinates", "Such as EPSG:4326 for degrees. Empty: guess."),
        "data.layer": Wording("Layer", "All depths give a volume; one layer alone gives an area."),
        "data.file": Wording("Load samples"),
        "data.coordinates": Wording("Site coordinates"),
        "area.boundary": Wording("Boundary"),
        "area.backdrops": Wording("Backdrop"),
    },
    Whereabouts("Data", "Columns"): {
        "data.label": Wording("Name", "For sentences and titles. Empty: as in the file."),
        "data.transform": Wording("Transform", "Automatic takes the scale that predicts best."),
        "data.x": Wording("x or longitude"),
        "data.y": Wording("y or latitude"),
        "data.survey": Wording("Survey", "A year, date or label."),
        "data.survey_by": Wording("Group dates by"),
        "data.site": Wording("Site name", "Links visits, and a file of coordinates."),
        "data.weight": Wording("Design weights", "Of a probability survey: what each site stands for."),
    },
    Whereabouts("Data", "Rows and values"): {
        "data.top": Wording("Depth, or its top", "Below the surface: a number, or a range such as 0.5-1.0."),
        "data.bottom": Wording("Bottom of the sample"),
        "data.depth_unit": Wording("Unit of depth"),
        "data.thin": Wording("Most samples of a survey", "Keeps a random part. Empty: all."),
        "data.shift": Wording("Shift", "Added before the transform."),
        "data.detection_limit": Wording("Detection limit", "For non-detects that give none."),
        "data.missing": Wording("Codes for no result", "Such as -88; -999. Empty: find them."),
        "data.non_detects_are": Wording("Non-detects are written as", "Beside <5 and flags."),
        "data.absences": Wording("A visit without the species is", "For a long table of species."),
        "data.categories": Wording("Numbers that are classes", "Such as a soil code."),
        "data.classes": Wording("Order of classes", "For words, such as Good; Fair; Poor. Empty: find it."),
        "data.survey_columns": Wording("One column for each survey", "For a wide table."),
        "data.species.first": Wording("First species column", "For a table of species."),
        "data.species.last": Wording("Last species column"),
        "data.species.measure": Wording("Measure"),
        "data.where": Wording("Filter rows by", "Such as the analyte of a laboratory table."),
    },
    Whereabouts("Data", "Calculate a value: a sum, a ratio or a stock"): {
        "data.non_detect_parts": Wording(
            "A non-detect in a formula counts as", "If all parts of a sum are non-detects, so is the sum."
        ),
    },
    Whereabouts("Data", "File and grid"): {
        "data.sheet": Wording("Sheet or layer"),
        "data.header_line": Wording("Header line", "Empty: find it. 0: no header."),
        "data.separator": Wording("Separator"),
        "data.samples_across": Wording("Each sample is"),
        "data.fill_down": Wording("Repeat sites downwards", "For rows that leave their site and place blank."),
        "data.date_order": Wording("Order of dates"),
        "data.decimal": Wording("Decimal mark"),
        "data.encoding": Wording("Encoding", "Such as cp1250. Empty: find it."),
        "area.crs": Wording("CRS of the maps", "A projected one. Empty: choose for me."),
        "area.cell": Wording("Cell size (m)", "Empty: about 20,000 cells."),
    },
    Whereabouts("Data", "More files"): {
        "area.zones.name": Wording("Attribute that names the zones", "Empty: guess."),
        "area.targets": Wording("Target points"),
        "area.zones.file": Wording("Zones"),
    },
    Whereabouts("Analytes"): {
        "analytes.only": Wording("Only these analytes", "Empty: all."),
        "analytes.overview": Wording("Include them in all results", "In the files of the Summary tab."),
        "analytes.limits": Wording("Load limits"),
        "analytes.guideline": Wording("Guideline"),
    },
    Whereabouts("Explore"): {
        "data.exclude": Wording("Left out", "Put a sample back with its ×."),
        "explore.variable": Wording("Variable", "What to look at; the maps keep the measured value."),
        "explore.transform": Wording("Transform of this variable"),
        "explore.survey": Wording("Survey"),
        "explore.depth": Wording("At a depth of (m)", "Each hole's nearest sample. Empty: the median depth."),
    },
    Whereabouts("Explore", "More"): {
        "explore.directions": Wording("Directions", "Fewer give each more pairs."),
        "explore.estimator": Wording("Estimator", "Cressie–Hawkins resists outliers."),
        "explore.tolerance": Wording("Tolerance (± degrees)", "Empty: sectors just touch."),
        "explore.bandwidth": Wording("Bandwidth (m)", "Farthest a pair may lie off a direction."),
        "explore.min_pairs": Wording("Least pairs", "Classes with fewer are left out."),
    },
    Whereabouts("Explore", "What explains the pattern?"): {
        "explore.candidates": Wording(
            "Candidate covariates", "Columns, distances and rasters that might explain the values."
        ),
    },
    Whereabouts("Model"): {
        "model.history": Wording(
            "Use all surveys", "Earlier and later surveys inform this one's map, as far as the pattern lasts."
        ),
        "model.profile": Wording(
            "Shared profile", "Adds a profile that all holes share, and a pattern that all depths share."
        ),
        "model.family": Wording("Family", "How likeness fades with distance."),
        "model.fixed.smoothness": Wording("Smoothness", "Empty: estimate it."),
        "model.fixed.exponent": Wording("Exponent", "Up to 2. Empty: estimate it."),
        "model.cycle": Wording("Yearly cycle", "Allows for values that rise and fall with the seasons."),
        "model.trend": Wording("Trend terms", "What explains the broad pattern."),
        "model.survey": Wording("Survey"),
    },
    Whereabouts("Model", "Method, direction and regions"): {
        "model.method": Wording("Method", "The first suits most surveys."),
        "model.prior": Wording("Prior"),
        "model.anisotropy": Wording("Direction (anisotropy)", "Automatic allows for as much as the samples show."),
        "model.subsets.overlap": Wording("Samples for trend and variogram", "Separate ones avoid a bias."),
        "model.scale_by": Wording("Scale residuals by", "Gives each class its own variance."),
        "model.regions.by": Wording("Regions by", "Lets an edge vary more than the interior."),
        "model.regions.edge": Wording("The edge has"),
        "model.regions.threshold": Wording("Threshold", "Empty: fit it."),
    },
    Whereabouts("Model", "More"): {
        "model.second": Wording("Second structure", "For a short and a long scale."),
        "model.non_detects": Wording("Non-detects", "Half the limit is quick but biased."),
        "data.power": Wording("Box–Cox power", "Empty: estimate it."),
        "seed": Wording("Seed", "For every simulation."),
        "data.kind": Wording("Kind of value"),
    },
    Whereabouts("Area"): {
        "exceedance.side": Wording("The concern is", "Too low: as for acid lakes."),
        "exceedance.thresholds": Wording("Limit"),
        "data.population": Wording("What the weights count", "Such as lakes, or stream length (km)."),
        "data.subpopulation": Wording("Weighted figures by", "A column, such as the region."),
    },
    Whereabouts("Area", "The ground"): {
        "area.depth": Wording("Down to (m)", "Empty: as deep as the holes support."),
        "area.top": Wording("Starting at (m)", "Empty: the surface, unless all samples lie deep."),
        "area.layer": Wording("Thickness of a layer (m)", "Empty: as the holes were sampled."),
    },
    Whereabouts("Area", "For a total"): {
        "exceedance.total.plot_area": Wording("Plot area (m²)", "The ground one sample covers: 25, or 2 ha."),
        "exceedance.total.depth": Wording("Depth (m)", "Of the layer of soil that was sampled."),
        "exceedance.total.bulk_density": Wording("Bulk density (g/cm³)", "Dry: about 1.3, or 0.1 for peat."),
        "exceedance.total.thickness": Wording("Thickness (m)", "Of the ground or water that holds it."),
        "exceedance.total.porosity": Wording("Porosity", "About 0.25 for sand; 1 for open water."),
    },
    Whereabouts("Area", "More"): {
        "exceedance.confidence": Wording("Confidence", "For the three-class map."),
        "exceedance.anchored": Wording(
            "Anchor to the samples",
            "Corrects the area by how far the model misses the samples at this limit, and widens the interval.",
        ),
        "data.siting": Wording("How the sites were chosen", "Aimed sites need an allowance."),
        "data.siting_column": Wording("Column that says so", "For each sample: grid, targeted or step-out."),
        "exceedance.threshold_sd": Wording("Uncertainty of the limit", "A standard deviation, in the data's unit."),
        "exceedance.least_patch": Wording("Least patch (km²)", "Empty: 0.2% of the area."),
        "exceedance.simulations": Wording("Simulated maps", "More give steadier intervals."),
    },
    Whereabouts("Change", "Trend and regions"): {
        "change.history": Wording(
            "One model of all surveys",
            "As on the Model tab. Off: Marchant's model of these two alone, which regions and their tests need.",
        ),
        "change.ladder": Wording("Test the regions", "Chooses among four models by simulation. About a minute."),
        "change.trend": Wording("Trend terms", "With all surveys, empty takes those of the Model tab."),
        "change.regions.by": Wording("Regions by", "Lets an edge vary more than the interior."),
        "change.regions.edge": Wording("The edge has"),
        "change.regions.threshold": Wording("Threshold", "Empty: fit it."),
    },
    Whereabouts("Change", "More"): {
        "change.family": Wording("Family", "With all surveys, the default is that of the Model tab."),
        "change.non_detects": Wording("Non-detects", "Half the limit is quick but biased."),
        "change.simulations": Wording("Simulations for the test", "At least 99 for a level of 0.01."),
        "change.level": Wording("Level of the tests"),
        "change.other_regions.by": Wording("Compare with regions by", "Lets an edge vary more than the interior."),
        "change.other_regions.edge": Wording("The edge has"),
        "change.other_regions.threshold": Wording("Threshold", "Empty: fit it."),
    },
    Whereabouts("Time"): {
        "time": Wording("Include in the results", "Adds these tables to the download."),
    },
    Whereabouts("Decide"): {
        "area.polygons": Wording("Drawn units", "Remove one with its ×."),
        "compliance": Wording("Include the verdict in the results", "Summary and the report then lead with it."),
    },
    Whereabouts("Decide", "More"): {
        "compliance.method": Wording("Confidence limit", "Which of the usual ones is the samples' bound."),
        "data.hot_spots": Wording("Allow for an unseen hot spot", "Raises the upper end of every skewed mean."),
    },
    Whereabouts("Decide", "What must be cleaned up?"): {
        "cleanup.goal": Wording("Goal of the clean-up"),
        "cleanup.target": Wording("Target", "Empty: the limit."),
    },
    Whereabouts("Decide", "Clean-up"): {
        "cleanup.each_zone": Wording("In each zone", "The mean of every zone must meet the target."),
        "cleanup.all_analytes": Wording("For all analytes", "One plan for every analyte that has a limit."),
        "cleanup": Wording("Include the plan", "On Summary, in the report and in the files."),
    },
    Whereabouts("Decide", "Costs"): {
        "report.currency": Wording("Currency", "Such as €, $ or CHF."),
        "cleanup.area_cost": Wording("Cost of a square metre", "Or of a target point."),
        "cleanup.volume_cost": Wording("Cost of a cubic metre", "Digging, disposal and fill."),
        "cleanup.depth": Wording("Depth of digging (m)", "For samples with no depths."),
        "cleanup.sample_cost": Wording("Cost of a step-out", "One more sample, or hole."),
        "cleanup.budget": Wording("Budget", "Empty: plan by confidence."),
    },
    Whereabouts("Decide", "Outline and step-outs"): {
        "cleanup.fill": Wording("Value of the fill", "Of what is put back."),
        "cleanup.least_area": Wording("Least part (m²)", "Empty: chosen to suit the area."),
        "cleanup.step_outs": Wording("Step-outs", "How many further samples to propose."),
        "cleanup.outline_file": Wording("Your own outline"),
    },
    Whereabouts("Decide", "Zones to manage"): {
        "management.zones": Wording("Number of zones"),
        "management": Wording("Include the zones in the results", "On Summary, in the report and in the files."),
    },
    Whereabouts("Design"): {
        "design.goal": Wording("Goal", "What the next survey is for."),
        "design.sites": Wording("Number of sites"),
        "design.by_zone": Wording("Sites in each zone", "Makes each zone a stratum."),
        "design.spares": Wording("Spare sites", "For sites that cannot be sampled. Empty: a fifth."),
    },
    Whereabouts("Design", "Constraints"): {
        "design.least_spacing": Wording("Least spacing (m)", "Between new sites."),
        "design.close_pairs": Wording("Close pairs", "They help to estimate the next variogram."),
    },
    Whereabouts("Design", "More"): {
        "design.criterion": Wording("Criterion", "Averaged over the area."),
        "design.region_threshold": Wording("Region threshold for planning", "To widen the edge. Empty: as fitted."),
        "design.target_error": Wording("Target error", "On the scale of the precision chart."),
        "design.cost_per_site": Wording("Cost of a site"),
    },
    Whereabouts("Design", "Fixed and roving plots"): {
        "roving.count": Wording("Rovers", "Empty: a tenth of the plots."),
        "roving.years": Wording("Years ahead", "Planned one after another."),
        "roving.drawn": Wording("Candidates to draw", "Unless a file gives them."),
        "roving.estimate": Wording("Estimates", "The moments are biased."),
        "roving.movable": Wording("Plots that may move", "Empty: the search picks them."),
    },
    Whereabouts("Design", "What does roving gain in general?"): {
        "roving.comparisons": Wording("Random designs to compare", "0 or empty: 100."),
    },
    Whereabouts("Summary"): {
        "title": Wording("Title"),
        "notes": Wording("Notes", "Shown under the title, and in the report."),
    },
    Whereabouts("Summary", "First page"): {
        "report.author": Wording("Author"),
        "report.date": Wording("Date", "As it should be printed. Empty: the day of the download."),
        "report.paper": Wording("Paper"),
    },
}
WORDINGS = {key: wording for controls in CONTROLS.values() for key, wording in controls.items()}
WHEREABOUTS = {key: whereabouts for whereabouts, controls in CONTROLS.items() for key in controls}


def label_of(key: str) -> str:
    """The label of the control for a dotted setting."""
    return WORDINGS[key].label
