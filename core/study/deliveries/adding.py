"""Adding deliveries to a study, taking one out, and telling whether a file is one."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from core.errors import InputError
from core.ingest.columns import judge_columns
from core.ingest.deliveries.account import Account
from core.ingest.deliveries.layout import layout_of
from core.ingest.deliveries.times import times_of
from core.io.notation.dates import Date
from core.io.notation.names import fold, natural_order
from core.settings.data import Data
from core.settings.deliveries import Delivery
from core.study.data import rounds, survey
from core.study.deliveries.stage import names_the_sites
from core.study.files.contents import FileContents, contents_of
from core.study.guess import guesses_from_values, with_an_analyte
from core.study.run import Run
from core.study.study import Study


@dataclass(frozen=True, eq=False)
class Proposal:
    """Dropped files that look like the study's next deliveries."""

    files: tuple[Path, ...]
    """The oldest first."""
    accounts: tuple[Account, ...]
    """What each would bring; empty if a question must be answered first."""


def proposal_for(run: Run, paths: list[Path]) -> Proposal | None:
    """The files that belong to the open study, if they bring it anything new."""
    files = oldest_first(run, [path for path in paths if is_delivery(run, path)])
    if not files:
        return None
    try:
        accounts = survey.deliveries(_appended(run, files))[-len(files) :]
    except InputError:
        return Proposal(tuple(files), ())
    return Proposal(tuple(files), accounts) if any(each.added or each.revisions for each in accounts) else None


def is_delivery(run: Run, path: Path) -> bool:
    """Whether a file holds more results of the study's ground."""
    contents = contents_of(path, run.cache)
    if contents.holds and "table" not in contents.holds:
        return False
    try:
        earlier = survey.joined(run)
    except InputError:
        return False
    try:
        account = survey.deliveries(_appended(run, [path]))[-1]
        return account.is_akin and not _are_targets(run, contents, account)
    except InputError:  # such as the order of its dates, which is asked once it has been added
        with suppress(InputError):
            headers = frozenset(map(fold, earlier.table.columns))
            has_results = bool(contents.values) and bool(contents.headers_of("date", "survey", "analyte", "unit"))
            return contents.headers == headers or (has_results and names_the_sites(run, earlier, str(path)))
    return False


def _are_targets(run: Run, contents: FileContents, account: Account) -> bool:
    """A grid to predict at shares the samples' covariates. It outnumbers them, has no dates, and lacks the value."""
    read_as = set(map(fold, account.columns.values()))
    has_value = not run.study.data.value or not read_as.isdisjoint({fold(run.study.data.value), "result"})
    is_larger = contents.rows > contents_of(run.source(run.study.data.file, "data.file").path, run.cache).rows
    return is_larger and not has_value and not contents.headers_of("date", "survey")


def oldest_first(run: Run, paths: list[Path], fullest: Path | None = None) -> list[Path]:
    """The files by their latest samples, since a later one revises an earlier one; the undated last.

    Where dates do not tell, the `fullest` leads, and the others follow by name.
    """
    dates = {path: _latest_date(contents_of(path, run.cache)) for path in paths}
    if fullest and not dates[fullest][0]:
        dates = dict.fromkeys(paths, dates[fullest])
    return sorted(
        paths, key=lambda path: (not dates[path][0], dates[path], path != fullest, natural_order(path.stem), path)
    )


def _latest_date(contents: FileContents) -> Date:
    if contents.table is None:
        return 0, 0, 0
    layout = layout_of(contents.table, contents.columns or judge_columns(contents.table), None, Data(file="", value=""))
    return max((date for _, date in times_of(contents.table, layout, None).moments), default=(0, 0, 0))


def _appended(run: Run, paths: list[Path]) -> Run:
    return run.edit({"data.more_files": [*run.study.data.more_files, *map(str, paths)]})


def with_deliveries_added(run: Run, paths: list[Path]) -> Study:
    """The study with these files as its next deliveries, in this order, and with every setting kept.

    Only what had no meaning before is chosen now: how dates make surveys, and the sections that need several.
    """
    data = run.study.data
    in_use = {run.study.folder / file for file in (data.file, *(entry.file for entry in data.more_files))}
    if repeated := next((path for path in paths if path in in_use), None):
        raise InputError(f"{repeated.name} is among the study's samples already.")
    unused = [file for file in data.unused_files if run.study.folder / file not in paths]
    longer = _appended(run, paths).edit({"data.unused_files": unused or None})
    with suppress(InputError):  # the page asks what the delivery leaves open
        return longer.edit(_for_more_surveys(run, longer)).study
    return longer.study


def _for_more_surveys(run: Run, longer: Run) -> dict[str, object]:
    before = len(survey.samples(with_an_analyte(run)).surveys)
    of_an_analyte = with_an_analyte(longer)
    if before == 1 and run.study.data.survey_by == "year":
        ungrouped = of_an_analyte.edit({"data.survey_by": None})
        return {"data.survey_by": "year"} | guesses_from_values(ungrouped, settled=("data.survey",))
    declined = rounds.sections_for(with_an_analyte(run), before)
    sections = rounds.sections_for(of_an_analyte, len(survey.samples(of_an_analyte).surveys))
    return {name: section for name, section in sections.items() if name not in declined}


def without_delivery(run: Run, file: str) -> Study:
    """The study without a delivery, and so with the results that it had revised."""
    remaining = [entry for entry in run.study.data.more_files if entry.file != file]
    shorter = run.edit({"data.more_files": remaining or None})
    with suppress(InputError):
        if not remaining and survey.joined(shorter).layout.by_delivery:
            return shorter.study.edit({"data.survey": None, "change": None, "time": None})
    return shorter.study


def reading_column_as(run: Run, number: int, header: str, meaning: str) -> dict[str, object]:
    """The edit by which a column of one delivery stands for `meaning`; with an empty text, for nothing."""
    entries: list[Delivery] = list(run.study.data.more_files)
    others = {name: kept for name, kept in entries[number].columns.items() if not meaning or kept != meaning}
    entries[number] = replace(entries[number], columns={**others, header: meaning})
    return {"data.more_files": entries}
