"""Invented results, to be written in the layouts of laboratories and agencies, and a new user's way of reading them."""

import re

import numpy as np
import pandas as pd
from pyproj import Transformer

from core.errors import InputError
from core.study.data import survey
from core.study.guess import new_study
from core.study.run import Run

_RANDOM = np.random.default_rng(4)
SITES = [f"AB{number:02}" for number in range(1, 21)]
X, Y = 431_000 + _RANDOM.integers(0, 900, 20), 287_000 + _RANDOM.integers(0, 900, 20)
LON, LAT = np.round(Transformer.from_crs(27700, 4326, always_xy=True).transform(X, Y), 6)
TRUE = np.round(_RANDOM.lognormal(3, 0.5, 20), 1)
BELOW = TRUE < 15
LEAD, ZINC = np.maximum(TRUE, 15), np.round(_RANDOM.lognormal(5, 0.4, 20), 1)
WRITTEN = np.where(BELOW, "<15", LEAD.astype(str))
PLACES = {"Site": SITES, "Easting": X, "Northing": Y}


def flags(mark, otherwise=""):
    return np.where(BELOW, mark, otherwise)


def rows(*blocks, **shared):
    """Blocks of columns one under another, each with the shared columns first."""
    return pd.concat([pd.DataFrame(shared | block) for block in blocks], ignore_index=True)


def saved(folder, table, name="samples.csv"):
    path = folder / name
    text = table if isinstance(table, str) else pd.DataFrame(table).to_csv(index=False)
    path.write_text(text, encoding="utf-8")
    return path


def without_count(label):
    """A button's label without the number of rows that it keeps or drops."""
    return re.sub(r" \((keeps|drops) [^()]*\)$", "", label)


def opened(path, *presses, **given):
    """The run of a new study, after pressing the offered buttons with those labels."""
    changes = {f"data.{key}": value for key, value in given.items()}
    for label in presses:
        try:
            notes = survey.samples(Run(new_study(path, changes))).notes
            offers = [offer for note in notes for offer in getattr(note, "offers", ())]
        except InputError as error:
            offers = error.offers
        changes |= {without_count(offer.label): offer.changes for offer in offers}[label]
    return Run(new_study(path, changes))


def read(path, *presses, **given):
    return survey.samples(opened(path, *presses, **given))


def assert_lead(samples, censored=True):
    np.testing.assert_allclose(samples.value, LEAD)
    assert samples.non_detect.tolist() == (BELOW & censored).tolist()
