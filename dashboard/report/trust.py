"""The one statement of trust: which answers are firm, which are not, and what would firm them up."""

from dashboard.findings.numbers import joined
from dashboard.report.briefing import Briefing

_MORE, _SPREAD = "more samples", "samples in the parts that have few"
_CHECKED, _REVIEW = "a second look at the most extreme results", "a specialist's review of the model"
CAUSES = {
    "overconfident": ("test predictions missed by more than the ranges allow", _REVIEW),
    "extremes": ("a few results are far from what their neighbours suggest", _CHECKED),
    "cautious": ("the ranges are much wider than test predictions bear out", _REVIEW),
    "uneven": ("some parts of the area are much patchier than others", "more samples in the patchy parts"),
    "pattern": ("one sample says almost nothing about its neighbours", "samples closer together"),
    "gaps": ("much of the area is far from any sample, or unlike those taken", _SPREAD),
    "few": ("few places were sampled", "samples from 30 places or more"),
    "unsettled": ("the calculation did not settle on one pattern", _REVIEW),
    "impossible": ("the model gives impossible values in places", _REVIEW),
    "non-detects": ("most results were too low for the laboratory to measure", "lower detection limits"),
    "clustered": ("the samples are bunched together and may not stand for the rest", _SPREAD),
    "gradient": ("a steady rise across the area is not fully allowed for", _REVIEW),
    "dropped": ("sites that had been high were not sampled again", "sampling those high sites again"),
    "patchy": ("values vary too much over short distances to map closely", "samples closer together"),
    "wide": ("the samples leave a wide range", _MORE),
    "tail": ("much rests on hot spots that were not sampled", "samples around the highest results"),
    "no interval": ("no range was worked out", "working out its range"),
}
"""For each cause in a `Standing`, the reason and the remedy."""
_LABELS = {"firm": "Firm:", "rough": "Only approximate:", "unsupported": "Not supported by the data:"}
_MOST_REASONS = 3


def _answers(found: Briefing) -> dict[str, str]:
    """Those in the author's sections, by what a reader calls them."""
    names = {"mean": "the mean" + " (with the total)" * bool(found.area and found.area.total)}
    if found.area:
        extent = "the area that is" if found.area.map.targets.is_area else "the number of points that are"
        names = {"area": f"{extent} {found.state}", **names}
    names |= {"map": "the map's detail", "change": "the change", "time": "the course through time"}
    shown = {"mean": found.includes("found"), "map": True}
    return {key: name for key, name in names.items() if key in found.standings and shown.get(key, found.includes(key))}


def statement(found: Briefing) -> list[tuple[str, str]]:
    """Each line's label and words."""
    lines, remedies = [], list[str]()
    for grade, label in _LABELS.items():
        graded = {name: own for key, name in _answers(found).items() if (own := found.standings[key]).grade == grade}
        names = list(graded) or ["what the samples themselves show"] * (grade == "firm")
        causes = list(dict.fromkeys(cause for own in graded.values() for cause in own.causes))
        reasons = []
        for cause in causes[:_MOST_REASONS]:
            touched = [name for name, own in graded.items() if cause in own.causes]
            reason = CAUSES[cause][0]
            reasons.append(f"{reason.capitalize()}." if touched == names else f"For {joined(touched)}, {reason}.")
        lines += [(label, " ".join([f"{joined(names)}.", *reasons]))] if names else []
        remedies = [CAUSES[cause][1] for cause in causes[:_MOST_REASONS]] + remedies
    if remedies := list(dict.fromkeys(remedies)):
        is_said = any("samples" in own for own in remedies if own != _MORE)
        return [*lines, ("What would help:", "; ".join(o for o in remedies if o != _MORE or not is_said) + ".")]
    if found.standings:
        return [*lines, ("Why:", "the model predicted samples that were hidden from it as well as it claims to.")]
    return [*lines, ("Not estimated:", "anything between the samples.")]
