"""How far the answers lie from those that gstat, nlme and spmodel gave."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from tests.peers import CASES, LIKELIHOOD_TOLERANCE, differences
from tests.support import PEERS

HEADER = "| Result | Peer | Largest relative difference | Log-likelihood, less the peer's |\n|---|---|---|---|"


def rows() -> Iterator[tuple[str, bool]]:
    """A line of the table for each case, and whether it agrees as closely as the tests ask."""
    for name, case in CASES.items():
        with tempfile.TemporaryDirectory() as folder:
            relative, height = differences(name, Path(folder))
        agrees = relative <= case.tolerance and abs(height or 0) <= LIKELIHOOD_TOLERANCE
        peer, gain = PEERS[name]["source"].split(";")[0].split(":")[0], "" if height is None else f"{height:+.0e}"
        yield f"| {case.title} | {peer} | {relative:.0e}{'' if agrees else ': **disagrees**'} | {gain} |", agrees
