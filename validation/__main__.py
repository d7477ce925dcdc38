"""Prints the tables of docs/validation.md. Exits with 1 if a claim fails or a peer disagrees."""

import argparse
from collections.abc import Iterable

from core.parallel import one_blas_thread, using_cluster
from validation import agreement, claims


def _holds(header: str, rows: Iterable[tuple[str, bool]]) -> bool:
    print(f"\n{header}", flush=True)
    verdicts = []
    for line, holds in rows:
        print(line, flush=True)
        verdicts.append(holds)
    return all(verdicts)


def main(arguments: list[str] | None = None) -> int:
    trials = {trial.__name__: trial for trial in claims.CLAIMS}
    names = ["peers", *trials]
    parser = argparse.ArgumentParser("python -m validation", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(names)}; default: all")
    parser.add_argument("--surveys", type=int, default=200, help="for each trial (default: 200)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--scheduler", help="the address of a Dask scheduler")
    options = parser.parse_args(arguments)
    wanted = options.parts or names
    if unknown := set(wanted) - set(names):
        parser.error(f"unknown part: {', '.join(unknown)}")
    chosen = [trials[name] for name in wanted if name != "peers"]
    with one_blas_thread(), using_cluster(options.scheduler):
        agrees = "peers" not in wanted or _holds(agreement.HEADER, agreement.rows())
        found = ((claims.CLAIMS[trial], claims.outcomes(trial, options.surveys, options.seed)) for trial in chosen)
        holds = not chosen or _holds(claims.HEADER, (row for pair in found for row in claims.rows(*pair)))
    return 0 if agrees and holds else 1


if __name__ == "__main__":
    raise SystemExit(main())
