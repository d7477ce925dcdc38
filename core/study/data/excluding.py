"""The entries of data.exclude for samples that the user points at, and a warning on those that rest on a line alone."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from core.errors import Advice, InputError, Offer, listing
from core.ingest.identities import SampleIndex
from core.ingest.samples import Samples
from core.io.notation.names import find
from core.settings.data import Exclusion
from core.study.data import survey
from core.study.memo import once_per_run
from core.study.run import Run

_SECONDS_APART = 10
"""Files that were copied or unpacked together differ by less."""


def of_rows(run: Run, samples: Samples, rows: Iterable[int], reason: str, column: str | None = None) -> list[Exclusion]:
    """Exclusions of these rows of `samples`, or of their cells in one column. Each says what its sample is."""
    index = _index(run)
    everything = index.samples
    data = run.study.data
    table = everything.table
    names = [*survey.columns(run).of("analyte")[:1], *data.where, data.top, data.bottom]
    is_written = column in survey.table(run).columns and find(column or "", data.calculated) is None
    headers = [table.find(name or "") for name in (*names, column if is_written else None)]
    exclusions = []
    for row in rows:
        on_line = index.on_line(int(samples.lines[row]))
        same = next((other for other in on_line if everything.survey[other] == samples.survey[row]), on_line[0])
        identity = index.identity(same, [header for header in headers if header])
        if data.survey_columns:  # the row holds every survey, and a column names one
            identity = replace(identity, survey=None)
        exclusions.append(replace(identity, reason=reason, column=column))
    return exclusions


def of_values(run: Run, samples: Samples, rows: Iterable[int], reason: str) -> list[Exclusion]:
    """Exclusions of these samples' measured values, which keep the rest of their rows."""
    rows = list(rows)
    exclusions = []
    for header, label in samples.value_columns.items():
        in_column = [row for row in rows if label in (None, samples.survey[row])]
        exclusions += of_rows(run, samples, in_column, reason, column=header)
    return exclusions


def of_value(run: Run, samples: Samples, row: int, reason: str) -> Exclusion:
    return of_values(run, samples, [row], reason)[0]


def present_lines(run: Run) -> list[str]:
    """For each exclusion of one sample, where that is written now, as in "line 12"; '' for any other."""
    exclusions = run.study.data.exclude
    lines = [""] * len(exclusions)
    with suppress(InputError):
        for number, exclusion in enumerate(exclusions):
            rows = _index(run).matching(exclusion) if exclusion.line is None else []
            if len(rows) == 1:
                lines[number] = _index(run).table.cite(_index(run).table.lines[rows])
    return lines


@once_per_run
def _index(run: Run) -> SampleIndex:
    return run.cache(SampleIndex, survey.as_read(run))


def notes(run: Run) -> tuple[str, ...]:
    """A warning if the file was saved after the study file, and some exclusions say nothing of a row but its line."""
    data = run.study.data
    bare = [entry for entry in data.exclude if entry.line and not (entry.site or entry.where)]
    if not bare or not _is_newer_than_study(run):
        return ()
    index = _index(run)
    samples = index.samples
    row_of = {entry.line: rows[0] for entry in bare if (rows := index.on_line(entry.line or 0))}
    if not row_of:
        return ()
    named = []
    for entry in data.exclude:
        rows = index.matching(entry, among=index.on_line(entry.line or 0)) if entry in bare else []
        identities = of_rows(run, samples, rows[:1], entry.reason, column=entry.column)
        named += [replace(one, survey=entry.survey or one.survey) for one in identities] or [entry]
    advice = Advice(
        f"{samples.table.name} was saved after the study file, so the rows that data.exclude names by line alone may "
        f"have changed. They are now: {listing((f'({samples.identify(row)})' for row in row_of.values()), 5)}. Check "
        "them, and name each by its site and survey."
    )
    return (advice.offering(Offer("These are right: name them by what they are", {"data.exclude": named})),)


def _is_newer_than_study(run: Run) -> bool:
    with suppress(OSError):
        if run.study.origin is not None:
            saved = run.source(run.study.data.file, "data.file").modified / 1e9
            return saved > run.study.origin.stat().st_mtime + _SECONDS_APART
    return False
