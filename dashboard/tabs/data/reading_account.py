"""The account of the reading, under the file's first rows: the unused columns, and what each flag means."""

from collections.abc import Mapping, Sequence

from markupsafe import Markup

from core.errors import counted, listing
from core.ingest.values.account import CodeUse, ValueAccount
from core.io.notation.names import fold
from core.study.column_roles import RoledTable
from core.study.run import Run
from dashboard.findings import markup
from dashboard.tabs.data.role_menus import role_menu

CODES_TABLE = 2
"""The number of the menus of codes. Tables 0 and 1 are the samples' and their coordinates'."""
MEANINGS = {
    "detected": "A result like any other",
    "non-detect": "Non-detect",
    "above": "Over the range",
    "rejected": "Rejected",
}
_SOURCES = {
    "study": "your answer",
    "format": "the format's own list",
    "convention": "common use",
    "header": "its column's header",
    None: "nobody yet",
}
_MOST_NAMED = 200


def unused_columns(tables: Sequence[RoledTable]) -> Markup:
    """A sentence that names every column with no role, and counts the empty ones."""
    unused = [
        (header, shown.kinds.get(header) == "empty")
        for shown in tables
        for header in shown.table.columns
        if header not in shown.roles
    ]
    if not unused:
        return markup.hint("Every column is used.")
    parts = []
    for is_empty, words in ((False, "Not used"), (True, "Empty")):
        headers = [header[:60] for header, empty in unused if empty == is_empty]
        if headers:
            parts.append(f"{words} ({counted(len(headers), 'column')}): {listing(headers, _MOST_NAMED)}.")
    paragraphs = Markup().join(map(markup.hint, parts))
    if len(unused) <= 20:
        return paragraphs
    return markup.folded(f"{counted(len(unused), 'column')} are not used", paragraphs)


def codes_table(account: ValueAccount) -> Markup:
    """Each code of the flags with its rows, a menu of its meaning, and who gave that."""
    if not account.codes:
        return Markup()
    row = Markup("<tr><td>{}</td><td>{}</td><td>{}</td><td>{}</td><td>{}</td></tr>")
    body = Markup().join(
        row.format(use.column[:60], use.code[:60], f"{use.rows:,}", _menu(use), _SOURCES[use.source])
        for use in account.codes[:_MOST_NAMED]
    )
    head = Markup("<tr><th>Column</th><th>Code</th><th>Rows</th><th>Means</th><th>According to</th></tr>")
    layout = Markup(
        '<div class="sg-scroll"><table class="sg-table codes"><thead>{}</thead><tbody>{}</tbody></table></div>'
    )
    return markup.heading("What the flags mean") + layout.format(head, body)


def _menu(use: CodeUse) -> Markup | str:
    if use.source == "header" or use.meaning == "control":  # no answer overrules these
        return MEANINGS[use.answer]
    titles = MEANINGS | {"rejected": f"Rejected (drops {counted(use.rows, 'row')})"}
    if use.source == "study":
        titles[""] = "Forget my answer"
    if use.meaning is None:
        titles = {"unknown": "Not known: used as it stands"} | titles
    return role_menu(CODES_TABLE, use.code, titles=titles, role=use.answer, is_used=use.meaning is not None)


def answering(run: Run, code: str, meaning: str) -> Mapping[str, object]:
    """The edit that gives a code a meaning, or with '' takes the study's answer back."""
    answers: dict[str, str] = {other: said for other, said in run.study.data.flags.items() if fold(other) != fold(code)}
    if meaning:
        answers[code] = meaning
    return {"data.flags": answers or None}
