"""How much ground is beyond the limit, and where it is."""

import re
from dataclasses import replace

from core.errors import counted, listing
from core.explore.sides import side_of_highest
from core.study.area import where
from dashboard.findings import answers, key_numbers
from dashboard.findings.answer_block import KeyNumber
from dashboard.findings.numbers import percent
from dashboard.findings.volume import layers_sentence
from dashboard.report.briefing import Briefing
from dashboard.report.finding import FindingWords
from dashboard.report.paper.lettering import one_line
from dashboard.report.wording import sites
from dashboard.views.area import AreaView

_MOST_NAMED_SITES = 8
_LONGEST_NAME = 24
"""Characters of a zone's name in large type. The sentence has it whole."""
_HOW_MUCH = {"area": "on how much of the area", "volume": "in how much of the ground", "points": "at how many points"}


def how_much(briefing: Briefing) -> FindingWords | None:
    """Say how much is beyond the limit; or, where the data cannot, how many of the samples are."""
    area = briefing.area
    if area is None:
        return None
    high_limits = area.evidence.high_limits.warning()
    open_at_depth = area.volumes[0].notes if area.volumes else ()
    caveat = " ".join(filter(None, (briefing.example_limit, area.evidence.on_other_surveys, *open_at_depth)))
    listed_in_the_caveat = re.split("[(),] ?| and ", area.evidence.on_other_surveys)
    named = sites.located(listed_in_the_caveat, briefing.samples)
    if briefing.supports("area"):
        sentence = area.sentence(area.at_limit.extent, area.threshold, area.at_limit.sampled)
        size = key_numbers.area_number(
            area.at_limit.extent,
            area.ground,
            area.threshold,
            subject=area.subject,
            side=area.side,
            sampled=area.at_limit.sampled,
        )
        # The detection limits go with the sentence, since both follow a slider.
        return FindingWords(f"{sentence} {high_limits}".strip(), caveat, number=size, sites=named)
    sentence = f"The data cannot say {_HOW_MUCH[area.ground]} {area.subject.clause(area.threshold, area.side)}."
    sampled = area.at_limit.sampled
    if sampled.samples:
        state = area.subject.state(area.threshold, area.side)
        verb = "was" if sampled.beyond == 1 else "were"
        outcome = {"present": "found some", "absent": "found none"}.get(state, f"{verb} {state}")
        judged = f"{counted(sampled.samples, 'sample')}{briefing.of_survey}"
        sentence += f" Of the {judged} that can be judged, {sampled.beyond:,} {outcome}."
    return FindingWords(f"{sentence} {high_limits}".strip(), caveat, sites=named)


def where_it_is(briefing: Briefing) -> FindingWords | None:
    """Name the zones, the sites or the side where the limit is passed, or else where the values are highest."""
    mapped = briefing.map
    if mapped is None or briefing.shown_samples.non_detect.all():  # where nothing was detected, no place is highest
        return None
    at_sites = _at_sites(briefing)
    if not briefing.supports("map"):
        no_map = f"The data do not show where {briefing.subject.quantity} is high or low between the samples."
        return replace(at_sites, sentence=f"{at_sites.sentence} {no_map}") if at_sites else FindingWords(no_map)
    area = briefing.area
    share = area.at_limit.extent.share if area else 0.0
    if share <= answers.PRACTICALLY_NONE and at_sites:
        return at_sites
    is_partly_beyond = answers.PRACTICALLY_NONE < share < answers.PRACTICALLY_ALL
    if area and is_partly_beyond and briefing.has_limit and briefing.supports("area"):
        wording = _in_zones(briefing, area) or at_sites or _on_a_side(briefing, area)
        by_depth = layers_sentence(area.volumes[0]) if area.volumes else ""
        sentence = " ".join(filter(None, (wording.sentence, by_depth, _between_samples(briefing, area))))
        return replace(wording, sentence=sentence, brief=wording.sentence)
    values = mapped.presence if briefing.subject.is_presence else mapped.median
    side = side_of_highest(mapped.targets.xy, mapped.weights, values, sites=briefing.samples.xy)
    lie = f"lie mostly in the {side}" if side else "do not gather on any one side"
    return FindingWords(f"The highest values{briefing.of_survey} {lie} of the area.", number=_side_number(side))


def _side_number(side: str | None) -> KeyNumber | None:
    return KeyNumber(f"In the {side}") if side else None


def _in_zones(briefing: Briefing, area: AreaView) -> FindingWords | None:
    """Name the zones with the most, and the highest share, beyond the limit; None without two zones."""
    zones = where.zone_extents(area)
    if len(zones) < 2:
        return None
    most = max(zones, key=lambda name: zones[name].amount)
    worst = max(zones, key=lambda name: zones[name].share)
    ground = "ground that is" if area.map.targets.is_area else "points that are"
    amount = area.measure(zones[most].amount, zones[most].interval)
    sentence = f"{most} has the most {ground} {briefing.state}: {amount}, {percent(zones[most].share)} of that zone."
    if worst != most:
        sentence += f" The share is highest in {worst}, at {percent(zones[worst].share)}."
    return FindingWords(sentence, number=KeyNumber(one_line(most, _LONGEST_NAME), "has the most"))


def _at_sites(briefing: Briefing) -> FindingWords | None:
    """Name the sites beyond the limit; None where they have no names, or are too many to name."""
    limit = briefing.limit
    names = where.sites_beyond(briefing.shown_samples, limit.value, limit.side) if limit else []
    if not 0 < len(names) <= _MOST_NAMED_SITES:
        return None
    how_many = counted(len(names), briefing.site_noun)
    verb = "is" if len(names) == 1 else "are"
    return FindingWords(
        f"{how_many} {verb} {briefing.state}{briefing.when}: {listing(names)}.",
        number=KeyNumber(how_many, briefing.state),
        sites=sites.located(names, briefing.shown_samples),
        is_measured=True,
    )


def _on_a_side(briefing: Briefing, area: AreaView) -> FindingWords:
    side = where.side_beyond(area)
    lie = f"mainly in the {side} of the area" if side else "not all on one side of the area, as the map shows"
    return FindingWords(f"The places most likely to be {briefing.state} are {lie}.", number=_side_number(side))


def _between_samples(briefing: Briefing, area: AreaView) -> str:
    classes = area.at_limit.classes
    sure = f"{percent(area.confidence)} sure to be {briefing.state}"
    if not classes["likely"]:
        places = f"no single place is {sure}"
    elif area.measure.bare(classes["likely"]) == "0":
        places = f"hardly any place is {sure}"
    else:
        places = f"{area.measure.roughly(classes['likely'])} can be marked out as {sure}"
    return f"Between the samples, {places}, and {area.measure.roughly(classes['uncertain'])} may or may not be."
