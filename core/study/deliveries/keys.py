"""The `data.deliveries` results."""

from dataclasses import asdict
from typing import Any

from core.ingest.deliveries.account import Account
from core.study.data import survey
from core.study.results.outputs import Outputs, rows_to_table
from core.study.run import Run


def keys_of_delivery(account: Account) -> dict[str, Any]:
    """What one delivery brought, counted in results of all analytes."""
    return {
        "file": account.name,
        "added": account.added,
        "repeated": account.repeated,
        "revised": len(account.revisions),
        "empty": account.empty,
        "unusable_rows": account.unusable_rows,
        "new_sites": list(account.new_sites),
        "new_analytes": list(account.new_analytes),
        "columns": {header: meaning or None for header, meaning in account.columns.items()},
        "revisions": [asdict(revision) for revision in account.revisions],
        "notes": list(account.remarks),
    }


def add_deliveries(run: Run, outputs: Outputs) -> None:
    """Add an entry for each later delivery, and a table of all revisions."""
    entries = [keys_of_delivery(account) for account in survey.deliveries(run)]
    if entries:
        outputs.summary["data"]["deliveries"] = entries
    revisions = [{"file": entry["file"], **revision} for entry in entries for revision in entry["revisions"]]
    if revisions:
        outputs.tables["revisions"] = rows_to_table(revisions)
