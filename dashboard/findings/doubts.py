"""Each cause of a lower grade, in a manager's words."""

from typing import NamedTuple


class Doubt(NamedTuple):
    """A cause of a lower grade in a manager's words, and what would help."""

    reason: str
    remedy: str


MORE_SAMPLES = "more samples"
_SPREAD = "samples in the parts that have few"
_CLOSER = "samples closer together"
_REVIEW = "a specialist's review of the model"
CAUSES = {
    "overconfident": Doubt("test predictions missed by more than the ranges allow", _REVIEW),
    "extremes": Doubt(
        "a few results are far from what their neighbours suggest", "a second look at the most extreme results"
    ),
    "cautious": Doubt("the ranges are much wider than test predictions bear out", _REVIEW),
    "uneven": Doubt("some parts of the area are much patchier than others", "more samples in the patchy parts"),
    "pattern": Doubt("one sample says almost nothing about its neighbours", _CLOSER),
    "gaps": Doubt("much of the area is far from any sample, or unlike those taken", _SPREAD),
    "few": Doubt("few places were sampled", "samples from 30 places or more"),
    "unsettled": Doubt("the calculation did not settle on one pattern", _REVIEW),
    "impossible": Doubt("the model gives impossible values in places", _REVIEW),
    "non-detects": Doubt("most results were too low for the laboratory to measure", "lower detection limits"),
    "clustered": Doubt("the samples are bunched together and may not stand for the rest", _SPREAD),
    "siting": Doubt("it is not known whether the sites were aimed at trouble", "saying how the sites were chosen"),
    "other places": Doubt("the surveys were aimed at different places", "sampling the same sites again"),
    "gradient": Doubt("a steady rise across the area is not fully allowed for", _REVIEW),
    "dropped": Doubt("sites that had been high were not sampled again", "sampling those high sites again"),
    "borrowed": Doubt("most of the area was sampled only in other surveys", "a survey of the whole area"),
    "high limits": Doubt("detection limits were above the limit", "lower detection limits"),
    "patchy": Doubt("values vary too much over short distances to map closely", _CLOSER),
    "heavy weights": Doubt("a few sites carry much of the weight", "more sites where the weights are large"),
    "wide": Doubt("the samples leave a wide range", MORE_SAMPLES),
    "tail": Doubt("much rests on hot spots that were not sampled", "samples around the highest results"),
    "under the plots": Doubt("the total may be less than the plots alone hold", "a check of the plot's area"),
    "one density": Doubt("one bulk density stands for all the ground", "a bulk density measured with each sample"),
    "wrong density": Doubt(
        "the samples' own bulk densities give another total than the one typed", "taking the density from its column"
    ),
    "no interval": Doubt("no range was worked out", "working out its range"),
}
