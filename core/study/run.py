"""A study together with the cache through which its stages are computed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from core.io.notation.numbers import Spelling
from core.io.source import Source
from core.settings.analysis import Change, Dependence, Exceedance, Explore, Model
from core.settings.analytes import Analytes
from core.settings.cleanup import Cleanup
from core.settings.compliance import Compliance, Management
from core.settings.data import Area
from core.settings.design import Design, Roving
from core.study.cache import Cache
from core.study.model.specification import Specification
from core.study.study import Study

FIRST_MAPS = 40
"""How many simulated maps a first answer has."""


@dataclass(frozen=True, eq=False)
class Run:
    """Its properties give each section of the study, or that section's defaults."""

    study: Study
    cache: Cache = field(default_factory=Cache)
    variant: Specification | None = None
    """A model to compute with in place of the study's own."""
    maps: Literal["all", "first", "unless slow"] = "all"
    """Which simulated maps to draw. Only `refined` asks for other than all."""

    def edit(self, changes: Mapping[str, object]) -> "Run":
        """The run of the edited study, under that study's own model."""
        return Run(self.study.edit(changes), self.cache, maps=self.maps)

    @property
    def specification(self) -> Specification:
        """The model that the stages fit. They read this, and never `[model]` itself."""
        return self.variant or Specification.of(self.study)

    def under(self, specification: Specification) -> "Run":
        """The run of the same study under another model."""
        return self if specification == self.specification else replace(self, variant=specification)

    def source(self, file: str, setting: str) -> Source:
        return Source.at(self.study.folder / file.replace("\\", "/"), setting)

    @property
    def seed(self) -> int:
        return self.study.seed

    @property
    def spelling(self) -> Spelling:
        return Spelling(self.study.data.decimal, self.study.data.missing)

    @property
    def area(self) -> Area:
        return self.study.area or Area()

    @property
    def explore(self) -> Explore:
        return self.study.explore or Explore()

    @property
    def model(self) -> Model:
        return self.study.model_settings

    @property
    def dependence(self) -> Dependence:
        return self.study.dependence or Dependence()

    @property
    def exceedance(self) -> Exceedance:
        """The section with its thresholds in the data's unit."""
        # Without the section nothing can switch anchoring off, and a classical method must give the classical map.
        settings = self.study.exceedance or Exceedance(anchored=self.model.method == "penalised")
        if self.maps == "first":
            settings = replace(settings, simulations=FIRST_MAPS)
        if settings.threshold_unit is None:
            return settings
        from core.study.threshold_unit import in_data_unit  # it reads the samples, through a Run

        return in_data_unit(self, settings)

    @property
    def change(self) -> Change:
        return self.study.change or Change()

    @property
    def compliance(self) -> Compliance:
        return self.study.compliance or Compliance()

    @property
    def cleanup(self) -> Cleanup:
        return self.study.cleanup or Cleanup()

    @property
    def management(self) -> Management:
        return self.study.management or Management()

    @property
    def design(self) -> Design:
        return self.study.design or Design()

    @property
    def roving(self) -> Roving:
        return self.study.roving or Roving()

    @property
    def analytes(self) -> Analytes:
        return self.study.analytes or Analytes()
