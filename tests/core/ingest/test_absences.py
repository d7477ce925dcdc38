"""Long tables of species: one species at a time, with zeros on offer where it has no row."""

import numpy as np
import pandas as pd
import pytest

from core.errors import InputError
from core.study.data import survey
from tests.core.ingest.laboratory import SITES, X, Y, opened, read, saved

COUNTS = np.where(np.arange(20) % 3 == 0, 0, np.arange(20) * 7 % 23 + 1)


def long_table(species_header, count_header, rare_per_visit):
    """Each visit has some species of its own, and the sedge wherever its count is not 0."""
    records = []
    for site, x, y, count in zip(SITES, X, Y, COUNTS, strict=True):
        found = {f"Rare {site.lower()}{'abcdefghijklmnopqrst'[number]}": 2 for number in range(rare_per_visit)}
        found |= {"Carex nigra": count} if count else {}
        records += [(site, x, y, name, name.split()[0], amount) for name, amount in found.items()]
    return pd.DataFrame(records, columns=["Site", "Easting", "Northing", species_header, "Group", count_header])


@pytest.mark.parametrize(
    ("species", "count", "rare_per_visit"), [("Espèce", "Effectif", 2), ("Laji", "Kpl", 6), ("name", "value", 2)]
)
def test_one_species_is_chosen_and_its_absences_become_zeros(tmp_path, species, count, rare_per_visit):
    run = opened(saved(tmp_path, long_table(species, count, rare_per_visit)), "Carex nigra")
    where_found = survey.samples(run)
    assert where_found.value.tolist() == COUNTS[COUNTS > 0].tolist()
    absent, not_looked_for = where_found.notes[0].offers
    assert absent.label == "It was absent (adds 7 zeros)"
    with_zeros = survey.samples(run.edit(absent.changes))
    assert (with_zeros.value.tolist(), with_zeros.site.tolist()) == (COUNTS.tolist(), SITES)
    lines = [*with_zeros.lines, *(row.line for row in with_zeros.set_aside)]
    assert sorted(lines) == list(range(2, 2 + 20 * rare_per_visit + 13))
    assert not survey.samples(run.edit(not_looked_for.changes)).notes


def test_species_are_not_pooled_unasked(tmp_path):
    with pytest.raises(InputError, match="several species") as asked:
        read(saved(tmp_path, long_table("Taxon", "Cover (%)", 3)))
    assert [offer.label for offer in asked.value.offers] == ["Carex nigra (keeps 13 of 73 rows)"]


def test_the_girths_of_several_species_are_one_value(tmp_path):
    table = long_table("Species", "Stems", 2)
    assert len(read(saved(tmp_path, table.assign(Girth=np.arange(len(table)) * 1.7 % 9)), value="Girth")) == len(table)


def test_an_analyte_that_was_not_measured_is_no_zero(tmp_path):
    assert not read(saved(tmp_path, long_table("Analyte", "Result", 2)), "Carex nigra").notes
