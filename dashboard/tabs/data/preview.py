"""The file's first rows, with each column's role over it."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from markupsafe import Markup

from core.errors import InputError, counted
from core.ingest.values.account import ValueAccount
from core.io.lines import own_line
from core.io.notation.names import tidy
from core.numerals import typed
from core.study.column_roles import RoledTable, assigning
from core.study.data import survey
from core.study.data.column_uses import roled_tables
from core.study.run import Run
from dashboard.findings import markup
from dashboard.tabs.data.reading_account import CODES_TABLE, MEANINGS, answering, codes_table, unused_columns
from dashboard.tabs.data.role_menus import RoleMenus, role_menu
from dashboard.ui.part import Part

_ROLES = {
    "value": "Value",
    "x": "x or longitude",
    "y": "y or latitude",
    "site": "Site name",
    "survey": "Survey",
    "top": "Depth, or its top",
    "bottom": "Bottom of the sample",
    "weight": "Design weight",
    "flags": "Flags",
    "unit": "Unit",
    "limit": "Detection limit",
    "siting": "How the site was chosen",
    "filter": "Chooses rows",
}
_FOUND_ROLES = {
    "analyte": "Analyte",
    "species": "Species",
    "date": "Date",
    "place": "Part of the place",
    "depth unit": "Unit of depth",
    "limit unit": "Unit of the limit",
    "limit type": "Type of the limit",
    "guideline": "Guideline",
    "quality control": "Marks rows to set aside",
    "covariate": "Covariate",
    "subpopulation": "Subpopulation",
    "part": "Part of the formula",
}
"""The roles that no menu gives or takes away."""
_UNUSED = {"value": "Another value"}
_ROWS = 6
_COLUMNS = 80


def _role_cell(number: int, shown: RoledTable, header: str) -> Markup:
    role = shown.roles.get(header, "")
    without_role = "Not used" if role else _UNUSED.get(shown.kinds.get(header, ""), "Not used")
    titles = {role: _FOUND_ROLES[role]} if role in _FOUND_ROLES else {"": without_role}
    titles |= {key: title for key, title in _ROLES.items() if key in (*shown.open_roles, role)}
    return Markup("<td>{}</td>").format(role_menu(number, header, titles=titles, role=role, is_used=bool(role)))


def _data_cell(shown: RoledTable, header: str, row: int) -> Markup:
    cell = shown.table.columns[header][row]
    text = typed(cell, 14) if isinstance(cell, float) else tidy(cell)[:40]
    return Markup('<td class="{}">{}</td>').format("used" if header in shown.roles else "", text)


def _row(first: object, cells: Iterable[Markup], *, tag: str = "td", style: str = "") -> Markup:
    return Markup('<tr class="{0}"><{1}>{2}</{1}>{3}</tr>').format(style, tag, first, Markup().join(cells))


def _table(number: int, shown: RoledTable) -> Markup:
    """Table 0 is that of the samples, and table 1 that of their coordinates."""
    table = shown.table
    headers = [name for position, name in enumerate(table.columns) if position < _COLUMNS or name in shown.roles]
    headers = headers[: 2 * _COLUMNS]
    head = _row("", (_role_cell(number, shown, header) for header in headers), style="roles")
    head += _row("Line", (Markup("<th>{}</th>").format(header[:60]) for header in headers), tag="th")
    body = Markup().join(
        _row(own_line(line), (_data_cell(shown, header, row) for header in headers))
        for row, line in enumerate(table.lines[:_ROWS])
    )
    start = f"; the header is on line {table.header_line}" if table.header_line else ""
    size = f"{counted(len(table.lines), 'data row')} and {counted(len(table.columns), 'column')}{start}."
    if table.declared.name:
        size += f" Its columns and codes are read as those of {table.declared.name}."
    layout = Markup('<div class="sg-scroll"><table class="sg-table"><thead>{}</thead><tbody>{}</tbody></table></div>')
    title = f"The sites' coordinates, from {table.name}" if number else f"First rows of {table.name}"
    hint = size if number else f"{size} Click the role over a column to change it."
    return markup.heading(title) + layout.format(head, body) + markup.hint(hint)


@dataclass(frozen=True)
class Previewed:
    """The tables with their roles, and how the values were read, as far as they can be."""

    tables: tuple[RoledTable, ...] = ()
    account: ValueAccount = field(default_factory=ValueAccount)


class Preview(Part[Previewed]):
    """The first rows. They are apart from the overview, since a table can be read while its roles are in question."""

    def build(self) -> list[Any]:
        self._tables = RoleMenus(self._chosen, "preview")
        return [self._tables]

    def compute(self, run: Run) -> Iterator[Previewed]:
        previewed = Previewed()
        with suppress(InputError):  # the overview shows it
            previewed = Previewed(roled_tables(run))
            previewed = Previewed(previewed.tables, survey.as_read(run).account)
        yield previewed

    def show(self, result: Previewed) -> None:
        parts = [_table(number, shown) for number, shown in enumerate(result.tables)]
        if result.tables:
            parts += [unused_columns(result.tables), codes_table(result.account)]
        self._tables.html = str(Markup().join(parts))

    def _chosen(self, number: int, name: str, role: str) -> None:
        if self.result is None:
            return
        if number == CODES_TABLE:
            if role in ("", *MEANINGS) and any(use.code == name for use in self.result.account.codes):
                self.session.edit_with(lambda run: answering(run, name, role))
        elif number < len(self.result.tables):
            shown = self.result.tables[number]
            if name in shown.table.columns and role in ("", *shown.open_roles):
                self.session.edit_with(lambda run: assigning(run, shown, name, role or None))
