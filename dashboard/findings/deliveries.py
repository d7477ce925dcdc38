"""What a later delivery brought, in words."""

from collections.abc import Mapping
from typing import Any

from core.errors import counted, listing
from dashboard.findings.numbers import joined


def delivery_sentence(delivery: Mapping[str, Any]) -> str:
    """Such as "q3.csv: 90 new results and 2 revisions. New site: MW-31.", from its keys in the results."""
    counts = [counted(delivery["added"], "new result") if delivery["added"] else "no new result"]
    if delivery["revised"]:
        counts.append(counted(delivery["revised"], "revision"))
    if delivery["repeated"]:
        counts.append(f"{counted(delivery['repeated'], 'repeat')} (counted once)")
    sentences = [f"{delivery['file']}: {joined(counts)}."]
    for noun in ("site", "analyte"):
        names = delivery[f"new_{noun}s"]
        if names:
            sentences.append(f"New {noun}{'s' if len(names) > 1 else ''}: {listing(names, 6)}.")
    if delivery["empty"]:
        sentences.append(f"Where it gives no number ({counted(delivery['empty'], 'result')}), the earlier one stands.")
    if delivery["unusable_rows"]:
        sentences.append(f"Set aside as no samples: {counted(delivery['unusable_rows'], 'row')}.")
    return " ".join(sentences)
