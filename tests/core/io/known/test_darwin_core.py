import numpy as np
import pandas as pd

from tests.core.ingest.laboratory import BELOW, LAT, LEAD, LON, SITES, flags, read, saved
from tests.core.io.known.downloads import zipped

EVENTS = {"id": SITES, "eventID": SITES, "eventDate": "2021-06-01", "decimalLatitude": LAT, "decimalLongitude": LON}
OCCURRENCES = {"id": SITES, "occurrenceID": [f"o{number}" for number in range(20)], "scientificName": "Alpha prima"}
OCCURRENCES |= {"occurrenceStatus": flags("ABSENT", "PRESENT")}
COUNTS = np.where(BELOW, 0, LEAD.astype(int))


def text(columns):
    return pd.DataFrame(columns).to_csv(index=False, sep="\t")


def test_an_archive_joins_occurrences_to_their_events_and_an_absence_is_zero(tmp_path):
    occurrences = OCCURRENCES | {"individualCount": np.where(BELOW, "", COUNTS.astype(str))}
    samples = read(zipped(tmp_path, event_txt=text(EVENTS), occurrence_txt=text(occurrences), meta_xml="<archive/>"))
    assert (samples.value.tolist(), samples.name) == (COUNTS.tolist(), "Alpha prima")
    assert samples.table.columns["decimalLatitude"].astype(float).tolist() == LAT.tolist()


def test_occurrences_with_no_amount_are_presences_whatever_else_is_a_number(tmp_path):
    written = text(EVENTS | OCCURRENCES | {"locality": "wood", "coordinateUncertaintyInMeters": LEAD})
    samples = read(saved(tmp_path, written.replace("wood", '"Old wood', 1)))
    assert samples.value.tolist() == (~BELOW).tolist()


def test_measurements_of_events(tmp_path):
    facts = {"id": SITES, "measurementType": "Lead", "measurementValue": LEAD, "measurementUnit": "mg/kg"}
    samples = read(zipped(tmp_path, event_txt=text(EVENTS), measurementorfact_txt=text(facts)))
    assert (samples.value.tolist(), samples.name, samples.unit) == (LEAD.tolist(), "Lead", "mg/kg")
