"""A file's data rows, by column."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from core.arrays import Flags, Ints, Objects
from core.errors import InputError, listing, suggestion
from core.io.declared import Declared
from core.io.lines import delivery_of, own_line
from core.io.notation import roles
from core.io.notation.cells import Mark
from core.io.notation.names import find
from core.io.notation.units import split_unit


@dataclass(frozen=True, eq=False)
class Caption:
    """A row of guideline values or of detection limits."""

    line: int
    label: str
    is_guideline: bool
    cells: Mapping[str, object]


@dataclass(frozen=True, eq=False)
class Table:
    """The data rows of a file. A cell is its text, or a float where the format stores numbers."""

    name: str
    columns: Mapping[str, Objects]
    lines: Ints
    units: Mapping[str, str]
    faults: Mapping[int, str]
    """Why a line is no sample: its cells cannot be matched with the columns, or it is a caption."""
    notes: tuple[str, ...] = ()
    separator: str | None = None
    marks: frozenset[Mark] = frozenset()
    """The decimal marks that the file's own cells prove to be in use."""
    header_line: int = 0
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    crs: str | None = None
    geometry: tuple[str, str] | None = None
    """The columns made from a layer's points, or from `place_parts`."""
    place_parts: tuple[str, ...] = ()
    captions: tuple[Caption, ...] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)
    """Where the header has several rows, the columns by their names in its main row alone."""
    places: "Table | None" = None
    """The sites' coordinates, where they are a table of their own in the same file."""
    results_sheet: str | None = None
    """Where this sheet mainly lists the sites, the one with their results."""
    later_names: tuple[str, ...] = ()
    """The files of the later deliveries that were joined to this one. `core.io.lines` numbers their lines."""
    cell_lines: Mapping[str, Ints] = field(default_factory=dict)
    """The lines of a column's cells, where a delivery gave some of them on other lines than their rows'."""
    declared: Declared = field(default_factory=Declared)
    """What its format says of its columns, if that was recognised."""

    @property
    def sound(self) -> Flags:
        """For each row, whether it is free of faults."""
        return ~np.isin(self.lines, list(self.faults))

    def axes(self, prefer_degrees: bool = True) -> tuple[str, str] | None:
        """The likeliest columns of x and y, of those that are not mostly blank."""
        if self.geometry:
            return self.geometry
        pairs = roles.coordinate_pairs(list(self.columns), prefer_degrees=prefer_degrees)
        filled_counts = [min(np.sum(self.columns[axis] != "") for axis in pair) for pair in pairs]
        for pair, count in zip(pairs, filled_counts, strict=True):
            if count > max(filled_counts) / 2:
                return pair
        return None

    def naming(self, role: str, header: str) -> int:
        """As `roles.naming`, but a role that the format declares counts as a usual name, and rules out the others."""
        if header in self.declared.roles:
            return 2 if self.declared.roles[header] == role else 0
        return roles.naming(role, header)

    def unit(self, header: str) -> str:
        """The unit that the file states for a column, or ''."""
        return self.units.get(header, "")

    def find(self, name: str) -> str | None:
        """The header that `name` means, or None. A unit in brackets may be left off."""
        if name in self.columns:
            return name
        return find(name, self.columns) or self._find_without_unit(name) or self._find_by_alias(name)

    def _find_without_unit(self, name: str) -> str | None:
        by_bare_name = {split_unit(header)[0] if header[-1] in ")]" else header: header for header in self.columns}
        if len(by_bare_name) < len(self.columns):
            return None
        return by_bare_name.get(find(name, by_bare_name) or "")

    def _find_by_alias(self, name: str) -> str | None:
        header = self.aliases.get(find(name, self.aliases) or "")
        return header if header in self.columns else None

    def header(self, name: str, setting: str) -> str:
        """The header that `name` means. If there is none, the InputError names the `setting` that gave it."""
        header = self.find(name)
        if header is None:
            raise InputError(f"{self.name} has no column '{name}' ({setting}). {suggestion(name, self.columns)}")
        return header

    def take(self, rows: Ints) -> "Table":
        """The table with only these rows."""
        columns = {header: cells[rows] for header, cells in self.columns.items()}
        cell_lines = {header: lines[rows] for header, lines in self.cell_lines.items()}
        return replace(self, columns=columns, lines=self.lines[rows], cell_lines=cell_lines)

    def lines_of(self, header: str) -> Ints:
        """The line on which each cell of a column stands."""
        return self.cell_lines.get(header, self.row_lines)

    @property
    def row_lines(self) -> Ints:
        """The lines that identify the rows, whichever column the table is `cited_by`."""
        return self.cell_lines.get("", self.lines)

    def cited_by(self, header: str) -> "Table":
        """The table whose `lines` are those of one column's cells, as messages about its values need them."""
        if header not in self.cell_lines:
            return self
        return replace(self, lines=self.cell_lines[header], cell_lines={**self.cell_lines, "": self.row_lines})

    def line_columns(self, lines: Ints) -> dict[str, Any]:
        """The columns by which a table of results names its rows: `line`, and where there are several files `file`."""
        files = np.array([self.name, *self.later_names], dtype=object)[delivery_of(lines)]
        return {"line": own_line(lines), "file": files} if self.later_names else {"line": lines}

    def line_keys(self, line: int) -> dict[str, Any]:
        """Likewise the keys by which the results name one row."""
        return {"line": own_line(int(line)), "file": self.file_of(line)} if self.later_names else {"line": int(line)}

    def file_of(self, line: int) -> str:
        """The name of the file that a line is in."""
        return (self.name, *self.later_names)[delivery_of(line)]

    def cite(self, lines: Iterable[int]) -> str:
        """Word some lines: "line 4, 9"; or, where there are several files, "line 4 of a.csv and line 9 of b.csv"."""
        if not self.later_names:
            return f"line {listing(lines, 5)}"
        return " and ".join(f"line {listing(own, 5)} of {name}" for name, own in self._by_file(lines).items())

    def locate(self, lines: Iterable[int], header: str | None = None) -> str:
        """Open a message on some rows: "a.csv, column 'Zn', line 4, 9", and so on for each file that has any."""
        places = []
        for name, own in self._by_file(lines).items():
            # A later delivery has headers of its own.
            column = f", column '{header}'" if header and name == self.name else ""
            places.append(f"{name}{column}, line {listing(own, 5)}")
        return " and ".join(places)

    def _by_file(self, lines: Iterable[int]) -> dict[str, list[int]]:
        by_file: dict[str, list[int]] = {}
        for line in lines:
            by_file.setdefault(self.file_of(line), []).append(own_line(int(line)))
        return by_file
