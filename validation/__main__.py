"""Prints the tables of docs/validation.md. Exits with 1 if a claim fails."""

import argparse

from core.parallel import one_blas_thread, using_cluster
from validation import claims


def main(arguments: list[str] | None = None) -> int:
    trials = {trial.__name__: trial for trial in claims.CLAIMS}
    parser = argparse.ArgumentParser("python -m validation", description=__doc__)
    parser.add_argument("trials", nargs="*", metavar="TRIAL", help=f"any of {', '.join(trials)}; default: all")
    parser.add_argument("--surveys", type=int, default=1000, help="for each trial (default: 1000)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--scheduler", help="the address of a Dask scheduler")
    options = parser.parse_args(arguments)
    if unknown := set(options.trials) - set(trials):
        parser.error(f"unknown trial: {', '.join(unknown)}")
    print(claims.HEADER, flush=True)
    failed = False
    with one_blas_thread(), using_cluster(options.scheduler):
        for name in options.trials or trials:
            found = claims.outcomes(trials[name], options.surveys, options.seed)
            for line, holds in claims.rows(claims.CLAIMS[trials[name]], found):
                print(line, flush=True)
                failed |= not holds
    return int(failed)


if __name__ == "__main__":
    raise SystemExit(main())
