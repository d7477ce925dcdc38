"""The findings: the same on a report's first page, on the Summary tab and in a presentation."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from core.errors import counted, listing
from core.explore.sample_range import SampleRange, presences, sample_range
from core.explore.sides import side_of_highest
from core.ingest.samples import Samples
from core.ingest.times.periods import spoken
from core.study.area import where
from core.study.area.evidence import other_surveys
from dashboard.findings import analytes, answers, surprises, time
from dashboard.findings.class_shares import class_sentence
from dashboard.findings.numbers import estimate, number, percent, with_unit
from dashboard.findings.subject import Subject, capital
from dashboard.findings.volume import layers_sentence
from dashboard.report import decisions, weighted
from dashboard.report.briefing import Briefing
from dashboard.report.cleanup import cleanup_wording
from dashboard.views.area import AreaView
from dashboard.views.time import TimeView

_MOST_FINDINGS = 5
_MOST_NAMED_SITES = 8
INTERVALS = "Ranges in brackets are 90% intervals: they should hold the true figure nine times in ten."
_QUESTIONS = {
    **decisions.QUESTIONS,
    "news": "What is new?",
    "surprise": "What needs checking first?",
    "analytes": "Which analytes are a problem?",
    "area": "How much is over the limit?",
    "where": "Where is it?",
    "found": "What was found?",
    "change": "What changed?",
    "time": "How has it gone through time?",
    "design": "Where to sample next?",
}
_HOW_MUCH = {"area": "on how much of the area", "volume": "in how much of the ground", "points": "at how many points"}
DECISIONS = {
    "compliance": decisions.compliance_wording,
    "cleanup": cleanup_wording,
    "management": decisions.management_wording,
}
"""They come before all other findings, in this order."""
_DROPPED = "Sites that had been high were not sampled again, so a fall may be overstated."


@dataclass(frozen=True)
class Finding:
    """The answer to one question, in words that can be read aloud."""

    key: str
    question: str
    sentence: str
    caveat: str = ""
    """What must be read with the sentence."""

    @property
    def words(self) -> str:
        return f"{self.sentence} {self.caveat}".strip()


class _Wording(NamedTuple):
    sentence: str
    caveat: str = ""


def question(key: str, briefing: Briefing) -> str:
    """Word the question with that key, to head a card or a section."""
    area = briefing.area
    if key != "area" or area is None:
        return _QUESTIONS[key]
    return f"How much is {area.side} an example limit?" if area.is_example else f"How much is {briefing.state}?"


def all_findings(briefing: Briefing) -> dict[str, Finding]:
    """Word the findings of the sections that the author has chosen, the most telling first."""
    worders = {
        "analytes": _analytes,
        "area": _area,
        "where": _where,
        "found": _found,
        "change": _change,
        "time": _time,
    }
    # An area does not lead where nobody has set its limit.
    order = tuple(worders) if briefing.has_limit else ("analytes", "found", "where", "change", "time", "area")
    section_of = {"where": "area" if briefing.has_limit else "found"}
    by_key = {}
    for key, decide in DECISIONS.items():
        decision = decide(briefing) if briefing.includes(key) else None
        if decision:
            by_key[key] = Finding(key, question(key, briefing), *decision)
    if surprise := _surprise(briefing):  # whichever sections are chosen, since it bears on all
        by_key["surprise"] = Finding("surprise", question("surprise", briefing), *surprise)
    for key in order:
        wording = worders[key](briefing) if briefing.includes(section_of.get(key, key)) else None
        if wording:
            by_key[key] = Finding(key, question(key, briefing), *wording)
    return _led_by_weights(briefing, by_key)


def _led_by_weights(briefing: Briefing, others: dict[str, Finding]) -> dict[str, Finding]:
    """With design weights, only a surprise goes before their findings, and the rest say that they do not use them."""
    if briefing.weighted is None:
        return others
    by_key = {key: finding for key, finding in others.items() if key == "surprise"}
    by_key |= {key: Finding(key, *parts) for key, parts in weighted.wordings(briefing, briefing.weighted).items()}
    for key, finding in others.items():
        if key in weighted.OF_THE_LAND:  # its section says so
            by_key[key] = finding
        elif key != "surprise":
            by_key[key] = replace(finding, caveat=f"{finding.caveat} This does not use the design weights.".strip())
    return by_key


def findings(briefing: Briefing) -> list[Finding]:
    """Choose the findings of the first page. Of too many, the change gives way first, to the time series."""
    by_key = all_findings(briefing)
    if briefing.weighted:
        by_key = {key: finding for key, finding in by_key.items() if key not in weighted.OF_THE_LAND}
    giving_way = ["change"] if "time" in by_key else []
    giving_way.append("found" if briefing.has_limit else "area")
    if by_key.keys() & DECISIONS.keys():
        giving_way += ["where", "change"]
    giving_way += ["weighted-zones", "weighted-change"]
    for key in giving_way:
        if len(by_key) > _MOST_FINDINGS:
            by_key.pop(key, None)
    return list(by_key.values())


def _site_noun(briefing: Briefing) -> str:
    return time.site_noun(briefing.study.data.site)


def _of_survey(briefing: Briefing) -> str:
    return f" of {spoken(briefing.fitted.survey)}" if briefing.fitted and briefing.fitted.survey else ""


def _surprise(briefing: Briefing) -> _Wording | None:
    """Name the sites of the surprising results: of the analyte that is described, and then of the others."""
    rows = briefing.overview.rows if briefing.overview and briefing.includes("analytes") else ()
    described = briefing.surprises
    of_others = surprises.analytes_sentence([row for row in rows if row.mapped and row.mapped.surprises != described])
    if not described:
        return _Wording(of_others) if of_others else None
    sentence = surprises.surprise_sentence(described, briefing.subject, _site_noun(briefing))
    return _Wording(f"{sentence} {surprises.handling_sentence(described)} {of_others}".strip())


def _analytes(briefing: Briefing) -> _Wording | None:
    overview = briefing.overview
    if overview is None:
        return None
    sentence = analytes.sentence(overview)
    counts = {row.name: row.readings.trends.count("rising") for row in overview.rows if row.readings}
    rising = [f"{name} at {counted(count, _site_noun(briefing))}" for name, count in counts.items() if count]
    if rising:
        sentence += f" Values are rising for {listing(rising, 4)}."
    return _Wording(sentence, " ".join(analytes.caveats(overview)))


def _area(briefing: Briefing) -> _Wording | None:
    area = briefing.area
    if area is None:
        return None
    high_limits = area.evidence.high_limits.warning()
    open_at_depth = area.volumes[0].notes if area.volumes else ()
    caveat = " ".join(filter(None, (briefing.example_limit, area.evidence.on_other_surveys, *open_at_depth)))
    if briefing.supports("area"):
        sentence = area.sentence(area.at_limit.extent, area.threshold, area.at_limit.sampled)
        # The detection limits go with the sentence, since both follow a slider.
        return _Wording(f"{sentence} {high_limits}".strip(), caveat)
    sentence = f"The data cannot say {_HOW_MUCH[area.ground]} {area.subject.clause(area.threshold, area.side)}."
    sampled = area.at_limit.sampled
    if sampled.samples:
        state = area.subject.state(area.threshold, area.side)
        verb = "was" if sampled.beyond == 1 else "were"
        outcome = {"present": "found some", "absent": "found none"}.get(state, f"{verb} {state}")
        judged = f"{counted(sampled.samples, 'sample')}{_of_survey(briefing)}"
        sentence += f" Of the {judged} that can be judged, {sampled.beyond:,} {outcome}."
    return _Wording(f"{sentence} {high_limits}".strip(), caveat)


def _where(briefing: Briefing) -> _Wording | None:
    mapped = briefing.map
    if mapped is None or briefing.shown_samples.non_detect.all():  # where nothing was detected, no place is highest
        return None
    if not briefing.supports("map"):
        no_map = f"The data do not show where {briefing.subject.quantity} is high or low between the samples."
        return _Wording(f"{_at_sites(briefing)} {no_map}".strip())
    area = briefing.area
    share = area.at_limit.extent.share if area else 0.0
    if share <= answers.PRACTICALLY_NONE and _at_sites(briefing):
        return _Wording(_at_sites(briefing))
    is_partly_beyond = answers.PRACTICALLY_NONE < share < answers.PRACTICALLY_ALL
    if area and is_partly_beyond and briefing.has_limit and briefing.supports("area"):
        sentence = _in_zones(briefing, area) or _at_sites(briefing) or _on_a_side(briefing, area)
        if area.volumes:
            sentence = f"{sentence} {layers_sentence(area.volumes[0])}".strip()
        return _Wording(sentence, _between_samples(briefing, area))
    values = mapped.presence if briefing.subject.is_presence else mapped.median
    side = side_of_highest(mapped.targets.xy, mapped.weights, values, sites=briefing.samples.xy)
    lie = f"lie mostly in the {side}" if side else "do not gather on any one side"
    return _Wording(f"The highest values{_of_survey(briefing)} {lie} of the area.")


def _in_zones(briefing: Briefing, area: AreaView) -> str:
    """Name the zones with the most, and the highest share, beyond the limit; empty without two zones."""
    zones = where.zone_extents(area)
    if len(zones) < 2:
        return ""
    most = max(zones, key=lambda name: zones[name].amount)
    worst = max(zones, key=lambda name: zones[name].share)
    ground = "ground that is" if area.map.targets.is_area else "points that are"
    amount = area.measure(zones[most].amount, zones[most].interval)
    sentence = f"{most} has the most {ground} {briefing.state}: {amount}, {percent(zones[most].share)} of that zone."
    if worst != most:
        sentence += f" The share is highest in {worst}, at {percent(zones[worst].share)}."
    return sentence


def _at_sites(briefing: Briefing) -> str:
    """Name the sites beyond the limit; empty where they have no names, or are too many to name."""
    limit = briefing.limit
    sites = where.sites_beyond(briefing.shown_samples, limit.value, limit.side) if limit else []
    if not 0 < len(sites) <= _MOST_NAMED_SITES:
        return ""
    verb = "is" if len(sites) == 1 else "are"
    return f"{counted(len(sites), _site_noun(briefing))} {verb} {briefing.state}{briefing.when}: {listing(sites)}."


def _on_a_side(briefing: Briefing, area: AreaView) -> str:
    side = where.side_beyond(area)
    lie = f"mainly in the {side} of the area" if side else "not all on one side of the area, as the map shows"
    return f"The places most likely to be {briefing.state} are {lie}."


def _between_samples(briefing: Briefing, area: AreaView) -> str:
    classes = area.at_limit.classes
    sure = f"{percent(area.confidence)} sure to be {briefing.state}"
    if classes["likely"]:
        places = f"{area.measure(classes['likely'])} can be marked out as {sure}"
    else:
        places = f"no single place is {sure}"
    return f"Between the samples, {places}, and {area.measure(classes['uncertain'])} may or may not be."


def _found(briefing: Briefing) -> _Wording:
    samples = briefing.fitted.samples if briefing.fitted else briefing.samples
    subject = briefing.subject
    among = f"the {counted(len(samples), 'sample')}{_of_survey(briefing)}"
    if subject.is_presence:
        return _Wording(f"{capital(subject.name or 'a presence')} was recorded in {presences(samples):,} of {among}.")
    if briefing.class_shares:
        return _Wording(class_sentence(briefing.class_shares, is_supported=briefing.supports("area")))
    detected = sample_range(samples)
    if detected is None:
        return _Wording(f"{capital(subject.quantity)} was not detected in any of {among}.")
    ranged = _ranged(briefing, samples, detected)
    area = briefing.area
    mean = area.at_limit.concentration if area else None
    if area is None or mean is None or not briefing.supports("mean"):
        return _Wording(f"In {among}, {subject.quantity} {ranged}.")
    whole = area.measure(area.at_limit.extent.total)
    sentences = (
        f"{capital(subject.mean)} over the {whole} is about {estimate(mean, subject.unit)}{briefing.when}.",
        area.total,
        f"{capital(among)} {ranged}.",
    )
    caveat = ""
    if area.mean_is_borrowed:
        caveat = f"The mean rests mainly on {other_surveys(area.fitted)} surveys."
    elif area.evidence.left_out_high_sites:
        caveat = "The mean also draws on earlier samples, from sites that were left out."
    return _Wording(" ".join(filter(None, sentences)), caveat)


def _ranged(briefing: Briefing, samples: Samples, detected: SampleRange) -> str:
    """Such as "ranged from not detected (in 3) to 18 µg/L (at well W4)"."""
    non_detects = int(samples.non_detect.sum())
    lowest = f"not detected (in {non_detects:,})" if non_detects else number(detected.lowest, 4)
    highest = with_unit(detected.highest, briefing.subject.unit, 4)
    if detected.highest_is_bound:
        highest = f"over {highest}"
    if detected.highest_site:
        highest += f" (at {_site_noun(briefing)} {detected.highest_site})"
    return f"ranged from {lowest} to {highest}"


def _change(briefing: Briefing) -> _Wording | None:
    if briefing.change is None:
        return None
    changed = briefing.change.changed
    subject = Subject.of(changed.fitted)
    if not briefing.supports("change"):
        first, second = map(spoken, changed.surveys)
        return _Wording(f"The data cannot say how {subject.quantity} changed from {first} to {second}.")
    # Another finding's mean may come from another model, and has its own digits. One page gives one figure for it.
    time_gives_means = briefing.time and briefing.time.limit_is_example and briefing.includes("time")
    with_means = not (_gives_mean(briefing) or time_gives_means or (subject.is_presence and briefing.area))
    sentence = answers.mean_change_sentence(subject, changed.whole, changed.surveys, with_means=with_means)
    return _Wording(sentence, _DROPPED if changed.dropped else "")


def _gives_mean(briefing: Briefing) -> bool:
    """Tell whether the finding of what was found gives the mean."""
    return briefing.includes("found") and briefing.supports("mean")


def time_agrees(briefing: Briefing, view: TimeView) -> bool:
    """Tell whether the time series would write the mapped survey's figure as the other findings do."""
    area = briefing.area
    course = view.course
    if area is None or area.fitted.survey not in course.surveys:
        return True
    index = course.surveys.index(area.fitted.survey)
    if not view.limit_is_example:
        in_series = course.whole.extent(course.number_of(view.threshold), index)
        mapped = area.at_limit.extent
        return area.measure(in_series.amount, in_series.interval) == area.measure(mapped.amount, mapped.interval)
    if not _gives_mean(briefing):
        return True
    pairs = (course.whole.mean, area.at_limit.whole.mean), (course.whole.total, area.at_limit.whole.total)
    return all(estimate(series.at(index)) == estimate(single.at()) for series, single in pairs if series and single)


def _time(briefing: Briefing) -> _Wording | None:
    """Each site's own trend needs no model, and so stands even where the area's time series does not."""
    view = briefing.time
    if view is None:
        return None
    course = view.course
    of_sites = time.sites_sentence(view.trends, view.noun)
    if not briefing.supports("time"):
        span = f"from {spoken(course.surveys[0])} to {spoken(course.surveys[-1])}"
        return _Wording(f"The data cannot say how the area as a whole went {span}. {of_sites}".strip())
    with_amounts = time_agrees(briefing, view)
    if view.limit_is_example:
        of_area = time.mean_sentences(course, with_amounts=with_amounts)
    else:
        of_area = time.course_sentence(course, course.number_of(view.threshold), with_amounts=with_amounts)
    return _Wording(f"{of_area} {of_sites}".strip(), _DROPPED if view.dropped else "")
