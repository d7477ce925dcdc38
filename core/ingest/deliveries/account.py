"""What one delivery brought to a study."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Revision:
    """A result that a delivery has changed."""

    site: str
    when: str
    """Its date or survey; '' if it has neither."""
    analyte: str
    old: str
    new: str
    """Both in words, with the sign and the unit, as in '<0.5 µg/L'."""
    line: int
    """In the delivery's own file."""
    old_file: str
    old_line: int

    def __str__(self) -> str:
        where = f" at {self.site}" if self.site else ""
        when = f", {self.when}" if self.when else ""
        return f"{self.analyte}{where}{when}, from {self.old} to {self.new} (line {self.line})"


@dataclass(frozen=True, eq=False)
class Account:
    """It counts results, of all analytes: a row of a wide table has several."""

    name: str
    is_akin: bool
    """Whether it plainly belongs to the study, by its places and its analytes."""
    added: int
    repeated: int
    """These say what the study had already, and count once."""
    revisions: tuple[Revision, ...]
    empty: int
    """These give no number where the study has one, which stands."""
    unusable_rows: int
    """Rows that are no samples, such as a laboratory's blanks."""
    new_sites: tuple[str, ...]
    new_analytes: tuple[str, ...]
    new_surveys: tuple[str, ...]
    """Where the study has a column for each survey, the headers of those that were added."""
    columns: Mapping[str, str]
    """For each header of the delivery, what it was read as; '' if it is not used."""
    strange_labels: Mapping[str, tuple[str, ...]]
    """By the study's header, the labels of added rows that no earlier row has. A blank cell is ''."""
    remarks: tuple[str, ...]
    """What was done to match it with the study."""
    warnings: tuple[str, ...]
    """What is asked, or may be wrong. Their offers name the keys of the delivery's own entry as 'delivery.key'."""
