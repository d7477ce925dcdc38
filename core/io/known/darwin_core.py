"""Darwin Core: occurrences of species, as GBIF and OBIS give them, and the measurements of sampling events."""

import numpy as np

from core.io.known.form import FormatFields, KnownFormat, translated, with_columns, with_roles
from core.io.table import Table

_AMOUNTS = "individualCount organismQuantity"
_TAXA = "scientificName species"
_STATUS = {"present": "1", "detected": "1", "absent": "0", "notdetected": "0"}


def _with_amounts(table: Table) -> Table:
    """An absence is a zero. Occurrences that give no amount get a column of presence."""
    fields = FormatFields(table)
    if fields.first("measurementValue"):
        table = with_roles(table, "matrix", fields.present(_TAXA)[:1])
        return with_roles(
            table, "unused", fields.present(f"{_AMOUNTS} organismQuantityType") + fields.present(_TAXA)[1:]
        )
    if not fields.first(_TAXA):
        return table
    table = with_roles(table, "unused", fields.present(_TAXA)[1:])
    presence = np.full(len(table.lines), "1", dtype=object)
    if status := fields.first("occurrenceStatus"):
        presence = translated(
            table.columns[status], lambda text: _STATUS.get(text.lower().replace(" ", "") or "present", "")
        )
    amounts = fields.present(_AMOUNTS)
    zeros = {
        header: np.where((table.columns[header] == "") & (presence == "0"), "0", table.columns[header])
        for header in amounts
    }
    if not amounts:
        return with_roles(with_columns(table, {"presence": presence}), "result", ["presence"])
    fullest = max(amounts, key=lambda header: np.sum(table.columns[header] != ""))
    if fullest != fields.first("organismQuantity"):
        table = with_roles(table, "unused", fields.present("organismQuantityType"))
    return with_roles(with_columns(table, zeros), "result", [fullest])


DARWIN_CORE = KnownFormat(
    name="Darwin Core",
    signatures=(
        "scientificName decimalLatitude",
        "scientificName occurrenceID",
        "scientificName eventID",
        "eventID decimalLatitude",
        "measurementType measurementValue",
    ),
    roles={
        "site": "locationID",
        "sample": "eventID",
        "date": "eventDate",
        "top": "minimumDepthInMeters",
        "bottom": "maximumDepthInMeters",
        "species": _TAXA,
        "analyte": "measurementType",
        "result": "measurementValue",
        "unit": "measurementUnit organismQuantityType",
        "unused": """id gbifID occurrenceID datasetKey catalogNumber recordNumber type modified occurrenceStatus
            kingdom phylum class order family genus specificEpithet infraspecificEpithet taxonRank taxonID taxonKey
            speciesKey scientificNameID scientificNameAuthorship verbatimScientificName acceptedScientificName
            verbatimScientificNameAuthorship vernacularName identificationQualifier dateIdentified lastInterpreted
            coordinateUncertaintyInMeters coordinatePrecision elevationAccuracy depthAccuracy countryCode stateProvince
            verbatimLatitude verbatimLongitude verbatimSRS footprintSRS sampleSizeUnit measurementID measurementTypeID
            measurementValueID measurementUnitID measurementAccuracy mediaType issue""",
    },
    axes=("decimalLongitude decimalLatitude",),
    keys=("occurrenceID", "eventID", "id"),
    prepare=_with_amounts,
)
