"""A study's answers as a manager is told of them, on the Summary tab and in the report."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from core.ingest.samples import Samples, latest_at_each_place
from core.ingest.times.periods import spoken
from core.predict.map import Map
from core.study.analytes.overview import Overview
from core.study.data import depths, rounds
from core.study.model import inputs
from core.study.model.fitted import Fitted
from core.study.results.answers import Answers
from core.study.study import Study
from core.study.weighted.sample import offer_notes
from dashboard.findings.numbers import with_unit
from dashboard.findings.subject import Subject, capital, during, of_ground
from dashboard.findings.time import site_noun
from dashboard.views.area import AreaView, area_view
from dashboard.views.backdrop import Backdrop, MapLimit, backdrop
from dashboard.views.time import TimeView, time_view
from dashboard.views.zones import ZoneMap, management_map, verdict_map


@dataclass(frozen=True, eq=False, kw_only=True)
class Briefing(Answers):
    """The answers, with the backdrop of their maps and the words that several parts of a report share."""

    subject: Subject
    backdrop: Backdrop
    on_rounds: str
    """Whether the file's rounds were pooled or kept apart, and any layer mapped alone, where that needs saying."""
    notes: tuple[str, ...]
    """The same for the page, with the offer of the other way."""
    area: AreaView | None = None
    time: TimeView | None = None
    verdict_map: ZoneMap | None = None
    management_map: ZoneMap | None = None

    @property
    def study(self) -> Study:
        return self.run.study

    @property
    def overview(self) -> Overview | None:
        return self.analytes.overview if self.analytes else None

    @property
    def fitted(self) -> Fitted | None:
        return self.model.fitted if self.model else None

    @property
    def map(self) -> Map | None:
        return self.model.map if self.model else None

    @property
    def title(self) -> str:
        """The study's title. One that only repeats the name of the samples' file says what was measured instead."""
        study = self.study
        if study.title and study.title != PurePath(study.data.file.replace("\\", "/")).stem:
            return study.title
        name = self.subject.title if self.subject.name else capital(study.title.replace("_", " "))
        what = f"{name}: results" if name and not self.overview else "Results"
        surveys = [spoken(label) for label in self.samples.surveys]
        if len(surveys) > 1:
            return f"{what} of {len(surveys)} surveys, {surveys[0]} to {surveys[-1]}"
        return f"{what} of the survey, {surveys[0]}" if surveys else f"{what} of the survey"

    @property
    def shown_samples(self) -> Samples:
        """The samples of the survey that is mapped; with no model, the latest at each place."""
        return self.fitted.samples if self.fitted else latest_at_each_place(self.samples)

    @property
    def bare_samples(self) -> tuple[Samples, str]:
        """The samples to show in place of a map, and words for which they are.

        One round of a network may have left out what matters, and then they are the latest at each place.
        """
        if self.fitted and (self.weighted or not (self.area and self.area.evidence.on_other_surveys)):
            return self.fitted.samples, self.when
        latest = latest_at_each_place(self.samples)
        return latest, ", the latest at each place" if len(latest) < len(self.samples) else ""

    @property
    def example_limit(self) -> str:
        """A warning, where an area is measured against a limit that nobody has set."""
        if self.area and self.area.is_example:
            threshold = self.area.threshold
        elif self.time and self.time.limit_is_example:
            threshold = self.time.threshold
        else:
            return ""
        limit = with_unit(threshold, self.subject.unit, 8)
        return f"No limit is set. {limit} is only an example, taken from the samples, and is not a standard."

    @property
    def state(self) -> str:
        """What the ground that the area counts is: "over the limit", "occupied", or "over 0" with no limit set."""
        assert self.area is not None
        is_set = bool(self.run.exceedance.thresholds)
        return of_ground(self.area.subject.state(self.area.threshold, self.area.side, brief=is_set))

    @property
    def has_limit(self) -> bool:
        return self.area is not None and not self.area.is_example

    @property
    def when(self) -> str:
        """The survey that is mapped, to end a phrase: " in 2014"."""
        return during(self.fitted.survey) if self.fitted else ""

    @property
    def of_survey(self) -> str:
        """The same, after a noun: " of 2014"."""
        return f" of {spoken(self.fitted.survey)}" if self.fitted and self.fitted.survey else ""

    @property
    def site_noun(self) -> str:
        """What the file calls a site, such as "well"."""
        return site_noun(self.study.data.site)

    @property
    def limit(self) -> MapLimit | None:
        """What samples are marked against: a limit that has been set, unless it only asks what is present."""
        limit = self.backdrop.limit
        return None if limit is None or self.subject.asks_presence(limit.value, limit.side) else limit

    def includes(self, section: str) -> bool:
        """Tell whether the author wants that section of the report."""
        return section in self.study.report.sections


def briefings(ever_fuller: Iterable[Answers]) -> Iterator[Briefing]:
    """Make a briefing of each stage of one gathering. An answer's view is made once, when the answer first comes."""
    shared: dict[str, Any] = {}
    for answers in ever_fuller:
        run = answers.run
        if not shared:
            subject = Subject.named(answers.samples.name, answers.samples.unit, inputs.kind(run))
            sampled_in = rounds.rounds_of(run)
            shared = {
                "subject": subject,
                "backdrop": backdrop(run),
                "on_rounds": " ".join([sampled_in.statement if sampled_in else "", *depths.layer_notes(run)]).strip(),
                "notes": (*offer_notes(run), *rounds.notes(run), *depths.layer_notes(run)),
            }
        if answers.area and "area" not in shared:
            shared["area"] = area_view(run, answers.area)
        if answers.time and "time" not in shared:
            shared["time"] = time_view(run, answers.time)
        if answers.compliance and "verdict_map" not in shared:
            shared["verdict_map"] = verdict_map(run, answers.compliance.analyte)
        if answers.management and "management_map" not in shared:
            shared["management_map"] = management_map(run, answers.management)
        yield Briefing(**vars(answers) | shared)


def briefing_of(answers: Answers) -> Briefing:
    """Make the briefing of finished answers."""
    return next(briefings([answers]))
