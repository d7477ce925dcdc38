"""How each site was chosen, from a column in the words of a site investigation: grid, targeted, step-out."""

import re
from collections.abc import Collection

import numpy as np

from core.arrays import Objects
from core.io.notation.names import labels, levels, words
from core.io.notation.vocabulary import mentions
from core.io.table import Table
from core.settings.data import Siting

# The first that matches counts: a step-out from a hot spot is a step-out, and "non-targeted" is not targeted.
_MEANINGS: tuple[tuple[Siting, str], ...] = (
    ("followed", r"step ?(?:out|off)s?|stepped out|delineation|follow ?up|followed|adaptive"),
    ("spread", r"(?:non|not|un) ?(?:targeted|biased|judge?mental|aimed)"),
    ("aimed", r"targett?ed|aimed|judge?ment(?:al)?|biased|hot ?spots?|suspect(?:ed)?|purposive|focuss?ed"),
    ("spread", r"grid(?:ded)?|random|systematic|spread|herringbone|transect|stratified|convenience|grts"),
    ("unknown", r"unknown"),
)
_MOST_LABELS = 30
_CELLS_LOOKED_AT = 5000
_MOSTLY = 0.8


def meaning(label: str | None) -> Siting | None:
    """The answer that a label stands for; None if it is missing or not understood."""
    text = " ".join(words(label or ""))
    return next((answer for answer, pattern in _MEANINGS if re.search(rf"\b(?:{pattern})\b", text)), None)


def answers_in(cells: Objects) -> tuple[Objects, tuple[str, ...]]:
    """Each cell's answer or None, and the labels that were not understood."""
    named = labels(cells)
    meanings = {label: meaning(label) for label in levels(named)}
    answers = np.array([meanings.get(label) for label in named], dtype=object)
    return answers, tuple(label for label, answer in meanings.items() if answer is None)


def siting_column(table: Table, taken: Collection[str | None]) -> str | None:
    """The first column that is not `taken` and says how the sites were chosen.

    Most of its labels must be understood. One answer alone, such as "suspect" in a column of remarks or "Grid 4" in
    one of names, counts only under a header that speaks of the design.
    """
    for header, cells in table.columns.items():
        if header in taken or len(set(cells[:_CELLS_LOOKED_AT])) > _MOST_LABELS:
            continue
        filled = cells[:_CELLS_LOOKED_AT][labels(cells[:_CELLS_LOOKED_AT]).astype(bool)]
        answers = answers_in(filled)[0].tolist()
        understood = [answer for answer in answers if answer not in (None, "unknown")]
        if not understood or len(understood) + answers.count("unknown") < _MOSTLY * len(answers):
            continue
        if len(set(understood)) > 1 or mentions(header, "siting"):
            return header
    return None
