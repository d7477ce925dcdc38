"""The figures of an issued report that later data have restated, in words."""

from typing import NamedTuple

from core.errors import counted
from core.ingest.times.periods import spoken
from core.predict.averages import Estimate
from core.settings.issued import IssuedAnalyte
from core.study.news.answer import News
from core.study.news.figures import IN_UNIT_OF_VALUES, QUESTION_OF
from core.study.news.restating import Restated, Restatement
from dashboard.findings.numbers import AmountFormat, estimate, mass_unit, with_unit, within
from dashboard.findings.subject import spelt

HEADER = ("Figure", "As issued", "With today's data", "Within its issued range")
_GONE = "no longer given by the data"
_VERDICTS = {"pass": "complies", "fail": "does not comply", "unclear": "unclear", None: _GONE}


class _Line(NamedTuple):
    """One restated figure, written out."""

    what: str
    then: str
    now: str
    now_briefly: str
    in_range: str


def summary(news: News, *, most: int) -> str:
    """Name the figures that moved most, or say that none did. Empty with no earlier report."""
    restatement = news.restatement
    if restatement is None or not restatement.checked:
        return ""
    lines = _lines(restatement)
    if not lines:
        return f"none of the {counted(restatement.checked, 'figure')} of that report has moved by more than rounding."
    phrases = [f"{line.what} was {line.then}, and is now {line.now_briefly}" for line in lines[:most]]
    if len(lines) > most:
        phrases.append(f"and {len(lines) - most:,} more")
    return " ".join(filter(None, [f"{'; '.join(phrases)}.", _on_ranges(restatement), other_causes(news)]))


def rows(news: News) -> list[tuple[str, ...]]:
    """A row for each restated figure, under `HEADER`."""
    lines = _lines(news.restatement) if news.restatement else []
    return [(line.what[0].upper() + line.what[1:], line.then, line.now, line.in_range) for line in lines]


def other_causes(news: News) -> str:
    """Warn where the new data may not be all that moved the figures."""
    if news.restatement and news.restatement.other_settings:
        return "The study's settings have changed too, which may be the cause."
    return "Another version of Sawgrass made that report, which may be the cause." if news.has_other_version else ""


def _on_ranges(restatement: Restatement) -> str:
    with_ranges = [figure for figure in restatement.figures if len(figure.then) == 3 and figure.now]
    outside = sum(figure.is_outside_interval for figure in with_ranges)
    if outside:
        return f"{counted(outside, 'estimate')} left the range that was given."
    return "No estimate left the range that was given." if with_ranges else ""


def _lines(restatement: Restatement) -> list[_Line]:
    lines = []
    for said, verdict in restatement.verdicts:
        now = f"“{_VERDICTS[verdict]}”"
        what = f"the verdict on {spelt(said.name)}{_during(said)}"
        lines.append(_Line(what, f"“{_VERDICTS[said.verdict]}”", now, now_briefly=now, in_range="–"))
    return lines + list(map(_line, restatement.figures))


def _line(restated: Restated) -> _Line:
    unit, factor = _unit(restated)
    digits = 6 if QUESTION_OF[restated.figure] == "samples" else 3

    def written(numbers: tuple[float, ...], *, with_interval: bool) -> str:
        if not numbers:
            return _GONE
        value = numbers[0] * factor
        if len(numbers) < 3:
            return with_unit(value, unit, digits)
        interval = numbers[1] * factor, numbers[2] * factor
        return estimate(Estimate(value, interval), unit) if with_interval else within(value, interval, unit)

    in_range = "–"
    if len(restated.then) == 3 and restated.now:
        in_range = "No" if restated.is_outside_interval else "Yes"
    return _Line(
        what=_what(restated.said, restated.figure),
        then=written(restated.then, with_interval=True),
        now=written(restated.now, with_interval=True),
        now_briefly=written(restated.now, with_interval=False),
        in_range=in_range,
    )


def _unit(restated: Restated) -> tuple[str, float]:
    """The unit in which to write a figure, and the factor into it."""
    figure = restated.figure
    said = restated.said
    size = max(map(abs, (*restated.then, *restated.now)))
    if figure in IN_UNIT_OF_VALUES:
        return said.unit, 1.0
    if figure == "total":
        return mass_unit(size) if said.total_unit == "kg" else (said.total_unit, 1.0)
    if figure.endswith("area_km2"):
        amounts = AmountFormat.of(max(size * 1e7, 1.0), "area")  # an extent is usually a small part of its whole
        return amounts.unit, amounts.factor * 1e6
    if figure.endswith("volume_m3"):
        return "m³", 1.0
    return ("%", 100.0) if figure == "weighted_share" else ("", 1.0)


def _during(said: IssuedAnalyte) -> str:
    return f" in {spoken(said.survey)}" if said.survey else ""


def _what(said: IssuedAnalyte, figure: str) -> str:
    name = spelt(said.name)
    beyond = f"{said.side} {with_unit(said.limit, said.unit, 6)}"
    if figure == "change":
        return f"the change in the mean of {name} from {' to '.join(map(spoken, said.compared))}"
    what = {
        "samples": f"the number of results of {name}",
        "beyond_limit": f"the number of results of {name} {beyond}",
        "worst": f"the {'highest' if said.side == 'over' else 'lowest'} result of {name}",
        "area_km2": f"the area with {name} {beyond}",
        "volume_m3": f"the volume with {name} {beyond}",
        "count": f"the number of points with {name} {beyond}",
        "mean": f"the mean of {name}",
        "total": f"the total of {name}",
        "weighted_share": f"the weighted share with {name} {beyond}",
        "weighted_mean": f"the weighted mean of {name}",
        "cleanup_area_km2": "the area to clean up",
        "cleanup_volume_m3": "the volume to clean up",
        "cleanup_count": "the number of points to clean up",
    }[figure]
    return what + _during(said)
