"""The `sawgrass` command, which also writes a line to its log for every fit and every simulation of its process."""

import functools
import sys
from collections.abc import Callable
from typing import Any

from core.model.fitting.maximise import Optimiser
from core.predict import simulation
from dashboard.cli import main

FIT = "counted: a fit"
SIMULATION = "counted: a simulation"


def _counted(function: Callable[..., Any], line: str) -> Any:
    @functools.wraps(function)
    def counted(*args: Any, **kwargs: Any) -> Any:
        print(line, file=sys.stderr, flush=True)
        return function(*args, **kwargs)

    return counted


if __name__ == "__main__":
    Optimiser.optimise = _counted(Optimiser.optimise, FIT)  # type: ignore[method-assign]
    simulation.simulate_into = _counted(simulation.simulate_into, SIMULATION)
    raise SystemExit(main())
