"""Which findings there are, and in what order, on the first page, on the Summary tab and in a presentation."""

from dataclasses import replace

from dashboard.report import card_figures, decisions, weighted
from dashboard.report.briefing import Briefing
from dashboard.report.cleanup import cleanup_wording
from dashboard.report.finding import Finding, FindingWords
from dashboard.report.wording import course, extent, found

_MOST_FINDINGS = 5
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
DECISIONS = {
    "compliance": decisions.compliance_wording,
    "cleanup": cleanup_wording,
    "management": decisions.management_wording,
}
"""They come before all other findings but a surprise, in this order."""


def question(key: str, briefing: Briefing) -> str:
    """Word the question with that key, to head a card or a section."""
    area = briefing.area
    if key != "area" or area is None:
        return _QUESTIONS[key]
    return f"How much is {area.side} an example limit?" if area.is_example else f"How much is {briefing.state}?"


def all_findings(briefing: Briefing) -> dict[str, Finding]:
    """Word the findings of the sections that the author has chosen, the most telling first."""
    worders = {
        "analytes": found.every_analyte,
        "area": extent.how_much,
        "where": extent.where_it_is,
        "found": found.found,
        "change": course.change,
        "time": course.through_time,
    }
    # An area does not lead where nobody has set its limit.
    order = tuple(worders) if briefing.has_limit else ("analytes", "found", "where", "change", "time", "area")
    section_of = {"where": "area" if briefing.has_limit else "found"}
    # A surprise bears on all the rest, so it comes first, whichever sections are chosen.
    wordings = {"surprise": found.surprise(briefing)}
    wordings |= {key: decide(briefing) for key, decide in DECISIONS.items() if briefing.includes(key)}
    wordings |= {key: worders[key](briefing) for key in order if briefing.includes(section_of.get(key, key))}
    by_key = {
        key: _finding(key, question(key, briefing), wording, briefing) for key, wording in wordings.items() if wording
    }
    return _led_by_weights(briefing, by_key)


def _finding(key: str, asked: str, wording: FindingWords, briefing: Briefing) -> Finding:
    badge = card_figures.badge(key, wording, briefing)
    return Finding(**vars(wording), key=key, question=asked, badge=badge, figure=card_figures.figure(key, briefing))


def _led_by_weights(briefing: Briefing, others: dict[str, Finding]) -> dict[str, Finding]:
    """With design weights, only a surprise goes before their findings, and the rest say that they do not use them."""
    if briefing.weighted is None:
        return others
    by_key = {key: finding for key, finding in others.items() if key == "surprise"}
    for key, (asked, wording) in weighted.wordings(briefing, briefing.weighted).items():
        by_key[key] = _finding(key, asked, wording, briefing)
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
