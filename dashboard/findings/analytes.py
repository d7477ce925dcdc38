"""The overview of the analytes and the matrix of sites, for the tab and the report."""

import math
from collections.abc import Callable, Iterable
from importlib import resources

from markupsafe import Markup

from core.errors import counted, listing
from core.explore.site_trends import FALSE_DISCOVERIES, LEAST_TIMES, SiteTrend
from core.numerals import typed
from core.study.analytes.limits import TYPED, Limit
from core.study.analytes.overview import Overview, Row
from core.study.analytes.readings import Latest, Readings
from core.study.results.grade import grade_map
from core.study.time.site_trends import Trends
from dashboard.findings import markup
from dashboard.findings.answer_block import KeyNumber
from dashboard.findings.answers import looks_like_none, upper_bound
from dashboard.findings.badges import badges, model_badges
from dashboard.findings.numbers import AmountFormat, censored_sign, ground_of, number, p_equals, percent, with_unit
from dashboard.findings.subject import during

STYLE = (resources.files(__package__) / "analytes.css").read_text("utf-8")
MOST_SITES = 200
ARROWS = {"rising": "↑", "falling": "↓", "no clear trend": "→"}
_SHADES = {
    "low": "up to half the limit",
    "near": "up to the limit",
    "over": "up to twice",
    "well-over": "up to 10 times",
    "far-over": "over 10 times",
    "undecided": "cannot tell: the laboratory's limit is in the way",
}


def sentence(overview: Overview) -> str:
    """The answer: which analytes have samples beyond their limit."""
    count = len(overview.rows)
    if overview.unread:
        return f"{count - overview.unread:,} of {counted(count, 'analyte')} read so far."
    judged = {row.name: row.readings for row in overview.rows if row.readings and row.limit}
    if not judged:
        return f"{counted(count, 'analyte')}, none with a limit yet."
    over = _over_or_beyond(overview)
    noun = "analyte" if len(judged) == 1 else "analytes"
    if len(judged) < count:
        noun += " with a limit"
    exceeding = [name for name, readings in judged.items() if readings.beyond]
    if exceeding:
        which = _some_of(len(exceeding), len(judged), noun)
        return f"Samples are {over} the limit for {which}: {listing(exceeding, 5)}."
    undecided = sum(readings.undecided for readings in judged.values())
    if undecided:
        return (
            f"No sample is known to be {over} its limit, of {len(judged):,} {noun}; "
            f"{counted(undecided, 'sample')} cannot be judged against it."
        )
    return f"No sample is {over} its limit, of {len(judged):,} {noun}."


def count_number(overview: Overview) -> KeyNumber | None:
    """How many analytes have a sample beyond their limit. There is no count while some are unread or undecided."""
    if overview.unread:
        return None
    judged = [row.readings for row in overview.rows if row.readings and row.limit]
    if not judged:
        return KeyNumber(counted(len(overview.rows), "analyte"))
    exceeding = sum(bool(readings.beyond) for readings in judged)
    if not exceeding and any(readings.undecided for readings in judged):
        return None
    return KeyNumber(f"{exceeding:,} of {len(judged):,}", f"with samples {_over_or_beyond(overview)} the limit")


def caveats(overview: Overview) -> list[str]:
    """What must be read with the answer: whose detection limits are too high, and whose area is from other surveys."""
    evidence = {row.name: row.evidence for row in overview.rows if row.evidence}
    high_limits = [
        f"{name} (in {weak.high_limits.how_many})" for name, weak in evidence.items() if weak.high_limits.are_material
    ]
    borrowed = [name for name, weak in evidence.items() if weak.is_borrowed]
    sentences = []
    if high_limits:
        sentences.append(f"The detection limit is above the limit for {listing(high_limits, 4)}.")
    if borrowed:
        sentences.append(f"The area rests mainly on other surveys than the one mapped for {listing(borrowed, 5)}.")
    return sentences


def _some_of(part: int, whole: int, noun: str) -> str:
    if part < whole:
        return f"{part} of {whole:,} {noun}"
    return {1: f"the one {noun}", 2: f"both {noun}"}.get(whole, f"all {whole:,} {noun}")


def _over_or_beyond(overview: Overview) -> str:
    """The word for passing a limit: "over" will not do once some limit is a minimum."""
    return "beyond" if any(row.limit and row.limit.side == "under" for row in overview.rows) else "over"


def _has_trends(overview: Overview) -> bool:
    return any(row.readings and row.readings.trends.sites for row in overview.rows)


def limit_text(limit: Limit | None, digits: int = 10) -> str:
    """A limit as it is typed: a minimum has a sign."""
    if limit is None:
        return ""
    sign = "≥" if limit.side == "under" else ""
    return f"{sign}{typed(limit.value, digits)}"


def direction(trends: Trends) -> str:
    """How many sites are rising and falling, such as "↑ 2 ↓ 1 of 14 sites"."""
    if not trends.sites:
        return "–"
    moving = [f"{ARROWS[way]} {trends.count(way)}" for way in ("rising", "falling") if trends.count(way)]
    return f"{' '.join(moving) or '→ none'} of {counted(len(trends.sites), 'site')}"


def _is_of_volume(row: Row) -> bool:
    return bool(row.mapped and row.mapped.targets and row.mapped.targets.is_volume)


def size_noun(overview: Overview) -> str:
    """Name what is measured against the limits: "volume" in depth, and else "area"."""
    return "volume" if any(map(_is_of_volume, overview.rows)) else "area"


def matrix_heading(overview: Overview) -> str:
    """Say what the table of sites holds."""
    which = "Each hole's worst result" if size_noun(overview) == "volume" else "Each site's latest value"
    return f"{which} against the limit, worst sites first."


def overview_table(overview: Overview, live: bool = False) -> Markup:
    """A row for each analyte. `live` adds the buttons and boxes of the tab."""
    over = _over_or_beyond(overview)
    header = [
        "Analyte",
        "Limit",
        "Samples",
        "Non-detects",
        "Largest",
        f"Samples {over}",
        f"{size_noun(overview).capitalize()} {over}",
    ]
    header += ["Direction in time", "Trust"]
    lines = [_overview_line(row, overview.guideline, live=live) for row in overview.rows]
    return _table("overview", header, lines)


def _overview_line(row: Row, guideline: str | None, *, live: bool) -> Markup:
    readings = row.readings
    name = _name_cell(row, live=live)
    if readings:
        name += _small(readings.unit)
        limit = _limit_cell(row, guideline, live=live)
        figures = [limit, *_sample_cells(readings), _area_cell(row), direction(readings.trends)]
        cells = _each("<td>{}</td>", figures) + Markup('<td class="left verdict">{}</td>').format(_verdict_cell(row))
    else:
        why = f"Cannot be read. {row.reason}" if row.reason else "Waiting to be read…"
        cells = Markup('<td class="left" colspan="8">{}</td>').format(_small(why))
    look = "marked" if live and row.analyte.chosen else ""
    return Markup('<tr class="{}"><td class="left">{}</td>{}</tr>').format(look, name, cells)


def _name_cell(row: Row, *, live: bool) -> Markup:
    if not live:
        return Markup("{}").format(row.name)
    layout = Markup('<button data-name="{0}" aria-current="{1}" title="Open in every tab">{0}</button>')
    return layout.format(row.name, str(row.analyte.chosen).lower())


def _limit_cell(row: Row, guideline: str | None, *, live: bool) -> Markup:
    overrides_guideline = guideline and row.limit and row.limit.source == TYPED
    source = _small(TYPED if overrides_guideline else "")
    if not live:
        return Markup("{}{}").format(limit_text(row.limit) or "–", source)
    box = Markup('<input data-name="{0}" aria-label="Limit of {0}" value="{1}" placeholder="none">{2}')
    return box.format(row.name, limit_text(row.limit), source)


def _sample_cells(readings: Readings) -> list[object]:
    """The samples, the non-detects, the largest value, and the samples beyond the limit."""
    set_aside = _small(f"{readings.set_aside:,} set aside" if readings.set_aside else "")
    samples = Markup("{:,}{}").format(readings.samples, set_aside)
    sign = censored_sign(readings.non_detects == readings.samples, readings.largest_is_above)
    share = _small(percent(readings.beyond / readings.samples) if readings.beyond else "")
    doubt = _small(f"{readings.undecided:,} cannot tell" if readings.undecided else "")
    beyond = Markup("{:,}{}{}").format(readings.beyond, share, doubt) if readings.limit else "–"
    return [samples, f"{readings.non_detects:,}", sign + number(readings.largest, 6), beyond]


def _area_cell(row: Row) -> Markup | str:
    mapped = row.mapped
    if mapped is None or mapped.extent is None or mapped.targets is None:
        return "…" if row.is_waiting and row.limit else "–"
    extent = mapped.extent
    amount = AmountFormat.of(extent.total, ground_of(mapped.targets))
    if mapped.sampled and mapped.sampled.beyond and looks_like_none(extent, amount):
        return Markup("up to {}{}").format(upper_bound(extent, amount), _small(during(mapped.survey)))
    share = _small(percent(extent.share) + during(mapped.survey))
    doubts = []
    if mapped.evidence and mapped.evidence.is_borrowed:
        doubts.append("mainly from other surveys")
    if mapped.evidence and mapped.evidence.high_limits.are_material:
        high_limits = mapped.evidence.high_limits
        doubts.append(f"{high_limits.count:,} of {high_limits.samples:,} detection limits too high")
    return Markup("{}{}{}").format(amount(extent.amount, extent.interval), share, _small("; ".join(doubts)))


def _verdict_cell(row: Row) -> Markup:
    if row.mapped is None:
        return _small(f"Cannot be fitted. {row.reason}" if row.reason else "Waiting for its fit…")
    verdict = row.mapped.verdict
    grade = row.mapped.grade
    shown = (
        badges({"Volume" if _is_of_volume(row) else "Area": grade, "Map": grade_map(verdict)})
        if grade
        else model_badges(verdict)
    )
    layout = Markup('<div title="{}">{}</div>')
    if surprises := row.mapped.surprises:
        shown += _small(f"Surprising at {listing((surprise.place for surprise in surprises), 4)}")
    return layout.format(" ".join(verdict.concerns or verdict.strengths), shown)


def overview_note(overview: Overview) -> str:
    """How to read the table of analytes."""
    sentences = [f"Worst first, by the share of all samples {_over_or_beyond(overview)} the limit."]
    if overview.guideline:
        file = overview.guidelines[overview.guideline]
        sentences.append(f"Limits that are not typed are “{overview.guideline}” of {file}.")
    sentences.append(f"The {size_noun(overview)} is that of one survey, with its 90% interval.")
    if _has_trends(overview):
        sentences.append("The direction counts the sites that are rising (↑) and falling (↓).")
    else:
        sentences.append(f"A direction in time needs sites that were sampled {LEAST_TIMES} times, and there are none.")
    return " ".join(sentences)


def matrix(overview: Overview, live: bool = False, width: int = 1000) -> Markup:
    """Each site's latest value of each analyte, in tables of at most `width` analytes."""
    readable = [(row, row.readings) for row in overview.rows if row.readings]
    sites = overview.sites[:MOST_SITES]
    line = Markup('<tr><td class="left">{}</td>{}</tr>')
    tables = []
    for start in range(0, len(readable), width):
        header: list[object] = ["Site"]
        columns = []
        for row, readings in readable[start : start + width]:
            limit = f"{limit_text(row.limit, 6)} {readings.unit}".strip()
            header.append(_name_cell(row, live=live) + _small(limit or "no limit"))
            columns.append(_cell_maker(readings))
        lines = [line.format(site, Markup().join(cell(site) for cell in columns)) for site in sites]
        tables.append(_table("matrix", header, lines))
    return Markup().join(tables)


def _cell_maker(readings: Readings) -> Callable[[str], Markup]:
    """A function that gives one analyte's cell of the matrix for a site."""
    latest = readings.latest
    trends = {trend.site: trend for trend in readings.trends.sites}
    indices = {site: index for index, site in enumerate(latest.site)}
    layout = Markup('<td class="{look}" title="{title}">{sign}{value}<b>{arrow}</b></td>')

    def cell(site: str) -> Markup:
        if site not in indices:
            return Markup("<td></td>")
        index = indices[site]
        value = latest.value[index]
        sign = censored_sign(latest.non_detect[index], latest.above[index])
        title = f"{site}: {sign}{with_unit(value, readings.unit, 6)}"
        if latest.survey[index]:
            title += f" in {latest.survey[index]}"
        arrow = ""
        if trend := trends.get(site):
            title += f"; {_trend_words(trend, readings)}"
            arrow = ARROWS[trend.trend]
        look = _shade(latest, index, readings.limit)
        if latest.is_old[index]:
            look += " old"
        return layout.format(look=look, title=title, sign=sign, value=number(value, 5), arrow=arrow)

    return cell


def _shade(latest: Latest, index: int, limit: Limit | None) -> str:
    """The CSS class of a cell: a key of _SHADES, or nothing where there is no limit."""
    if limit is None:
        return ""
    if latest.undecided[index]:
        return "undecided"
    ratio = latest.ratio[index]
    if not latest.beyond[index]:
        return "near" if ratio > 0.5 else "low"
    if ratio > 10:
        return "far-over"
    return "well-over" if ratio > 2 else "over"


def _trend_words(trend: SiteTrend, readings: Readings) -> str:
    figures = p_equals(trend.p_value)
    if math.isfinite(trend.slope):
        figures += f", {with_unit(trend.slope, readings.unit, 2)} a {readings.trends.per}"
    return f"{trend.trend} over {trend.samples} samples ({figures})"


def matrix_key(overview: Overview) -> Markup:
    """The colours of the matrix, and how to read it."""
    shades = Markup(" ").join(Markup('<span class="{}">{}</span>').format(*shade) for shade in _SHADES.items())
    words = matrix_heading(overview)
    if any(row.readings and row.readings.latest.is_old.any() for row in overview.rows):
        words += " Values in italics are from before the analyte's latest survey."
    if _over_or_beyond(overview) != "over":
        words += " For a minimum (≥), the colour is by how many times the value falls short."
    if _has_trends(overview):
        words += (
            f" ↑ rising, ↓ falling, → no clear trend, and no arrow under {LEAST_TIMES} samples. Of an analyte's ↑ and "
            f"↓, about 1 in {1 / FALSE_DISCOVERIES:.0f} may be chance."
        )
    if len(overview.sites) > MOST_SITES:
        words += f" These are {MOST_SITES} of {len(overview.sites):,} sites; the results' analyte_sites.csv has all."
    return Markup('<p class="sg-key">{}</p>{}').format(shades, markup.hint(words))


def _small(words: str) -> Markup:
    return Markup("<small>{}</small>").format(words) if words else Markup()


def _each(layout: str, cells: Iterable[object]) -> Markup:
    return Markup().join(Markup(layout).format(cell) for cell in cells)


def _table(kind: str, header: Iterable[object], lines: list[Markup]) -> Markup:
    layout = (
        '<div class="sg-scroll sg-{}"><table class="sg-table"><thead><tr>{}</tr></thead><tbody>{}</tbody></table></div>'
    )
    return Markup(layout).format(kind, _each("<th>{}</th>", header), Markup().join(lines))
