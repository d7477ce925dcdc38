"""What is new, in words and tables, for the Summary tab and the report alike."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, get_args

from core.errors import counted
from core.ingest.times.periods import spoken
from core.study.news.answer import News
from core.study.news.events import AnalyteNews, EventKind, Result, SiteEvent
from dashboard.findings import restated
from dashboard.findings.numbers import joined, number, with_unit
from dashboard.findings.subject import spelt

TITLE = "What is new"
EVENT_HEADER = ("News", "Site", "Analyte", "Survey", "Result", "Worst before", "Limit")
_NEW_SITE = "New site"
_MOST_NAMED = 3
_MOST_SITES = 6
_MOST_NEW_SITES = 10
"""In the table on paper. A survey at new sites may have dozens over the limit, and its map shows them better."""
_ROOM_ON_PAPER = 400
"""In characters."""
_DIGITS = 6
"""A result is given as the laboratory gave it, so that one just over its limit does not look equal to it."""

Pair = tuple[AnalyteNews, SiteEvent]


class NewsItem(NamedTuple):
    """One kind of news: a label to set in bold, and the words that follow it."""

    label: str
    words: str


def lead(news: News) -> str:
    """Say which results are new, and what they did not bring."""
    since = f" since the report of {news.report.date}" if news.report else ""
    if not news.new_results:
        return f"There is no new result{since}."
    names = [spelt(analyte.label) for analyte in news.analytes if analyte.new_results]
    of_what = joined(names) if len(names) <= _MOST_NAMED else counted(len(names), "analyte")
    origin = f" ({_some(news.files, _MOST_NAMED)})" if news.files else ""
    noun = "new or revised result" if news.has_revisions else "new result"
    sentences = [f"{counted(news.new_results, noun)} of {of_what}{_when(news.surveys)}{origin}{since}."]
    return " ".join([*sentences, *_what_is_not_new(news)])


def items(news: News, most: int = _MOST_NAMED) -> list[NewsItem]:
    """An item for each kind of news that there is, the gravest first. Each names only its `most` gravest cases."""
    listed = [
        *_first_exceedances(news, most),
        *_records(news, most),
        *_new_trends(news, most),
        *_missed(news, most),
        *_beyond_again(news),
    ]
    if words := restated.summary(news, most=max(most - 1, 1)):
        listed.append(NewsItem("Restated:", words))
    return listed


def brief_items(news: News) -> list[NewsItem]:
    """The items for the report's first page, which name fewer cases where there is much to tell."""
    by_length = [items(news, most) for most in range(_MOST_NAMED, 0, -1)]
    fitting = (listed for listed in by_length if sum(len(item.words) for item in listed) <= _ROOM_ON_PAPER)
    return next(fitting, by_length[-1])


def sentences(news: News, listed: Sequence[NewsItem] | None = None) -> list[str]:
    """The lead and the items, by default the full ones, as plain text."""
    return [lead(news), *(f"{label} {words}" for label, words in (items(news) if listed is None else listed))]


def event_rows(news: News) -> list[tuple[str, ...]]:
    """A row for every event, under `EVENT_HEADER`."""
    return [
        (
            _kind_of(analyte, event),
            event.site,
            spelt(analyte.label),
            spoken(event.result.survey or "") or "–",
            _result(event.result, analyte.unit),
            _result(event.before, "") if event.before else "–",
            number(analyte.limit.value, _DIGITS) if analyte.limit else "–",
        )
        for kind in get_args(EventKind)
        for analyte, event in news.events(kind)
    ]


def fairly_cut(rows: list[tuple[str, ...]], most: int, most_new_sites: int = _MOST_NEW_SITES) -> list[tuple[str, ...]]:
    """At most `most` of the events' rows, in their order, so that one common kind does not crowd out the others."""
    seen: Counter[str] = Counter()
    place_in_kind = []
    for kind, *_ in rows:
        place_in_kind.append(seen[kind])
        seen[kind] += 1
    wanted = [
        position
        for position, (kind, *_) in enumerate(rows)
        if not kind.startswith(_NEW_SITE) or place_in_kind[position] < most_new_sites
    ]
    kept = sorted(wanted, key=place_in_kind.__getitem__)[:most]
    return [rows[position] for position in sorted(kept)]


def _kind_of(analyte: AnalyteNews, event: SiteEvent) -> str:
    is_maximum = analyte.side == "over"
    return {
        "first exceedance": f"First time {analyte.side}",
        "new site": f"{_NEW_SITE}, {analyte.side}",
        "record": "Record high" if is_maximum else "Record low",
        "new trend": "Began to rise" if is_maximum else "Began to fall",
        "missed": "Missed; last result",
    }[event.kind]


def _when(surveys: Sequence[str]) -> str:
    names = list(map(spoken, surveys))
    if len(names) > 2:
        return f" in {len(names)} surveys from {names[0]} to {names[-1]}"
    return f" in {joined(names)}" if names else ""


def _side(news: News) -> str:
    sides = {analyte.side for analyte in news.analytes if analyte.limit}
    return sides.pop() if len(sides) == 1 else "beyond"


def _what_is_not_new(news: News) -> Iterator[str]:
    """Say so where there is no first exceedance, or where none can be told."""
    side = _side(news)
    if not any(analyte.limit for analyte in news.analytes):
        yield "No limit is set, so no exceedance can be told."
    elif not news.events("first exceedance") and not news.events("new site"):
        yield f"No site is {side} a limit for the first time."
    if undecided := sum(analyte.undecided for analyte in news.analytes):
        yield f"{counted(undecided, 'result')} known only as < or > may be on either side of the limit."


def _result(result: Result, unit: str) -> str:
    return result.class_name or result.qualifier + with_unit(result.value, unit, _DIGITS)


def _some(names: Sequence[str], most: int) -> str:
    if len(names) <= most + 1:
        return joined(names)
    return f"{', '.join(names[:most])} and {len(names) - most:,} more"


def _cases(phrases: Sequence[str], most: int = _MOST_NAMED) -> str:
    """The first few, between semicolons, since each has commas of its own."""
    rest = f"; and {len(phrases) - most:,} more" if len(phrases) > most else ""
    return f"{'; '.join(phrases[:most])}{rest}."


def _at(analyte: AnalyteNews, event: SiteEvent) -> str:
    return f"{spelt(analyte.label)} at {event.site}, {_result(event.result, analyte.unit)}"


def _against_limit(analyte: AnalyteNews, event: SiteEvent) -> str:
    assert analyte.limit is not None
    facts = f"limit {number(analyte.limit.value, _DIGITS)}"
    if event.earlier_undecided:
        facts += f"; {counted(event.earlier_undecided, 'earlier result')} could not tell"
    return f"{_at(analyte, event)} ({facts})"


def _first_exceedances(news: News, most: int) -> Iterator[NewsItem]:
    side = _side(news)
    if pairs := news.events("first exceedance"):
        yield NewsItem(f"First time {side} the limit:", _cases([_against_limit(*pair) for pair in pairs]))
    if pairs := news.events("new site"):
        label = f"{side.capitalize()} the limit at a site's first result:"
        yield NewsItem(label, _cases([_against_limit(*pair) for pair in pairs], most))


def _beyond_again(news: News) -> Iterator[NewsItem]:
    """No news is not good news while sites stay beyond a limit."""
    beyond = sorted(news.analytes, key=lambda analyte: -analyte.beyond_again)
    again = [f"{spelt(one.label)} at {counted(one.beyond_again, 'site')}" for one in beyond if one.beyond_again]
    if again:
        yield NewsItem(f"Still or again {_side(news)} the limit:", f"{_some(again, _MOST_NAMED)}.")


def _by_side(pairs: list[Pair]) -> dict[str, list[Pair]]:
    by_side = {side: [pair for pair in pairs if pair[0].side == side] for side in ("over", "under")}
    return {side: of_side for side, of_side in by_side.items() if of_side}


def _records(news: News, most: int) -> Iterator[NewsItem]:
    for side, pairs in _by_side(news.events("record")).items():
        phrases = [
            f"{_at(analyte, event)} (was {_result(event.before, '')})" for analyte, event in pairs if event.before
        ]
        by_chance = sum(analyte.records_by_chance for analyte in news.analytes if analyte.side == side)
        expected = f"about {number(round(by_chance))}" if by_chance >= 1 else "less than one"
        label = "Record highs:" if side == "over" else "Record lows:"
        yield NewsItem(label, f"{_cases(phrases, most)} Chance alone would give {expected}.")


def _new_trends(news: News, most: int) -> Iterator[NewsItem]:
    def phrase(analyte: AnalyteNews, event: SiteEvent) -> str:
        pace = abs(event.slope or 0.0)
        by = f", by about {with_unit(pace, analyte.unit, 2)} a {analyte.per}" if pace > 0 else ""
        return f"{spelt(analyte.label)} at {event.site}{by}"

    for side, pairs in _by_side(news.events("new trend")).items():
        label = "Began to rise:" if side == "over" else "Began to fall:"
        yield NewsItem(
            label,
            f"{_cases([phrase(*pair) for pair in pairs], most)} The earlier results showed no such trend clearly.",
        )


def _missed(news: News, most: int) -> Iterator[NewsItem]:
    """Sites that lack the same analytes are named together. Those last found beyond a limit come first."""
    lacking: dict[str, list[str]] = defaultdict(list)
    pairs = news.events("missed")
    for analyte, event in pairs:
        lacking[event.site].append(spelt(analyte.label))
    sites_by_lack: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for site, names in lacking.items():
        sites_by_lack[tuple(sorted(names))].append(site)
    phrases = []
    for lack, sites in sites_by_lack.items():
        of_what = "" if len(lack) == len(news.analytes) else f" of {_some(lack, _MOST_NAMED)}"
        phrases.append(f"no result{of_what} at {_some(sites, _MOST_SITES)}")
    if not phrases:
        return
    words = _cases(phrases, most)
    if beyond := list(dict.fromkeys(event.site for _, event in pairs if event.is_beyond)):
        words += f" At the last visit, {_some(beyond, _MOST_SITES)} {'was' if len(beyond) == 1 else 'were'}"
        words += f" {_side(news)} a limit."
    yield NewsItem("Missed:", words)
