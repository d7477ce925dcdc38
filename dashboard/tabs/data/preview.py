"""The file's first rows, with each column's role over it."""

from collections.abc import Iterable, Iterator
from typing import Any

from markupsafe import Markup

from core.errors import InputError, counted
from core.io.lines import own_line
from core.io.notation.names import tidy
from core.numerals import typed
from core.study.column_roles import RoledTable, assigning, column_roles
from core.study.run import Run
from dashboard.findings import markup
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
    "limit unit": "Unit of the limit",
    "limit type": "Type of the limit",
    "siting": "How the site was chosen",
    "filter": "Chooses rows",
}
_UNUSED = {"value": "Another value", "analyte": "Analyte", "depth": "Depth", "date": "Date", "guideline": "Guideline"}
_ROWS = 6
_COLUMNS = 80


def _role_cell(number: int, shown: RoledTable, header: str) -> Markup:
    role = shown.roles.get(header, "")
    without_role = "Not used" if role else _UNUSED.get(shown.kinds.get(header, ""), "Not used")
    titles = {"": without_role} | {key: title for key, title in _ROLES.items() if key in (*shown.open_roles, role)}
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
    layout = Markup('<div class="sg-scroll"><table class="sg-table"><thead>{}</thead><tbody>{}</tbody></table></div>')
    title = f"The sites' coordinates, from {table.name}" if number else f"First rows of {table.name}"
    hint = size if number else f"{size} Click the role over a column to change it."
    return markup.heading(title) + layout.format(head, body) + markup.hint(hint)


class Preview(Part[tuple[RoledTable, ...]]):
    """The first rows. They are apart from the overview, since a table can be read while its roles are in question."""

    def build(self) -> list[Any]:
        self._tables = RoleMenus(self._chosen, "preview")
        return [self._tables]

    def compute(self, run: Run) -> Iterator[tuple[RoledTable, ...]]:
        try:
            yield column_roles(run)
        except InputError:  # the overview shows it
            yield ()

    def show(self, result: tuple[RoledTable, ...]) -> None:
        self._tables.html = str(Markup().join(_table(number, shown) for number, shown in enumerate(result)))

    def _chosen(self, number: int, header: str, role: str) -> None:
        if self.result is None or number >= len(self.result):
            return
        shown = self.result[number]
        if header in shown.table.columns and role in ("", *shown.open_roles):
            self.session.edit_with(lambda run: assigning(run, shown, header, role or None))
