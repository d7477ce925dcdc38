"""Invented results as the portals would deliver them, and what a reader should make of them."""

import zipfile

import numpy as np
import pandas as pd

from core.study.data import survey
from tests.core.ingest.laboratory import BELOW, LAT, LEAD, LON, assert_lead

DETECTED = np.where(BELOW, "", LEAD.astype(str))


def coded(below, otherwise):
    """A column that goes through the codes `below` on the non-detects, and through the others on the rest."""
    cells = np.empty(len(BELOW), dtype=object)
    cells[BELOW] = np.resize(below, BELOW.sum())
    cells[~BELOW] = np.resize(otherwise, (~BELOW).sum())
    return cells


def followed_by(columns, *changes):
    """The table, and under it a copy of its first detected row for each set of changes."""
    table = pd.DataFrame(columns)
    copied = table[~BELOW].iloc[0].to_dict()
    return pd.concat([table, pd.DataFrame([copied | change for change in changes])], ignore_index=True)


def zipped(folder, **texts):
    path = folder / "download.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in texts.items():
            archive.writestr(name.replace("_", "."), text)
    return path


def assert_read(run, name, set_aside=()):
    """The run has the twenty samples of lead in their places, and has set aside one row for each of those words."""
    samples = survey.samples(run)
    assert name in samples.table.declared.name
    assert_lead(samples)
    # A change of datum is left out for some formats, and is under 2 m.
    np.testing.assert_allclose(survey.frame(run).to_degrees(samples.xy), np.c_[LON, LAT], atol=3e-5)
    reasons = [row.reason for row in samples.set_aside if not row.reason.startswith("filtered")]
    assert len(reasons) == len(set_aside)
    assert [word for word, reason in zip(set_aside, reasons, strict=True) if word not in reason] == []
    return samples
