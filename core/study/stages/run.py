"""A study together with the cache through which its stages are computed."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from core import settings
from core.io.numbers import Spelling
from core.io.source import Source
from core.study.cache import Cache
from core.study.study import Study


@dataclass(frozen=True, eq=False)
class Run:
    """Its properties give each section of the study, or that section's defaults."""

    study: Study
    cache: Cache = field(default_factory=Cache)

    def edit(self, changes: Mapping[str, object]) -> "Run":
        return Run(self.study.edit(changes), self.cache)

    def source(self, file: str, setting: str) -> Source:
        return Source.at(self.study.folder / file.replace("\\", "/"), setting)

    @property
    def seed(self) -> int:
        return self.study.seed

    @property
    def spelling(self) -> Spelling:
        return Spelling(self.study.data.decimal, self.study.data.missing)

    @property
    def area(self) -> settings.Area:
        return self.study.area or settings.Area()

    @property
    def explore(self) -> settings.Explore:
        return self.study.explore or settings.Explore()

    @property
    def model(self) -> settings.Model:
        return self.study.model or settings.Model()

    @property
    def dependence(self) -> settings.Dependence:
        return self.study.dependence or settings.Dependence()

    @property
    def exceedance(self) -> settings.Exceedance:
        return self.study.exceedance or settings.Exceedance()

    @property
    def change(self) -> settings.Change:
        return self.study.change or settings.Change()

    @property
    def design(self) -> settings.Design:
        return self.study.design or settings.Design()

    @property
    def roving(self) -> settings.Roving:
        return self.study.roving or settings.Roving()
