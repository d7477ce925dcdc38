"""Prints the table of docs/performance.md. Exits with 1 if any answer disagrees with its peer's."""

import argparse
import compileall

import core
import dashboard
from benchmarks import browser, depth, fits, memory, methods, papers, scale, siting, waits
from core.parallel import one_blas_thread

GROUPS = (
    fits.one_fit,
    fits.automatic,
    fits.covariates,
    fits.all_surveys,
    methods.fitting,
    methods.kriging,
    methods.variography,
    methods.simulation,
    methods.design,
    siting.allowance,
    depth.blocks,
    papers.thresholds,
    papers.jobs,
    scale.command,
    scale.monitoring,
    scale.sizes,
    scale.approximation,
    browser.page,
    browser.large_page,
    waits.waits,
    memory.edits,
)


def main() -> int:
    groups = {group.__name__: group for group in (*GROUPS, *waits.ROWS)}
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of {', '.join(groups)}; default: all")
    wanted = parser.parse_args().groups or [group.__name__ for group in GROUPS]
    if unknown := set(wanted) - set(groups):
        parser.error(f"unknown group: {', '.join(unknown)}")
    print("| Work | Sawgrass | Peer | Result | Target | Agreement |\n|---|---|---|---|---|---|", flush=True)
    agrees = True
    for package in (core, dashboard):  # as an installation does
        compileall.compile_dir(package.__path__[0], quiet=1)
    with one_blas_thread():
        for name in wanted:
            for row in groups[name]():
                target = row.target + ("" if row.met else ": **not met**")
                agreement = row.agreement + ("" if row.agrees else ": **disagrees**")
                print(
                    f"| {row.work} | {row.ours} | {row.against} | {row.result} | {target} | {agreement} |", flush=True
                )
                agrees &= row.agrees
    return 0 if agrees else 1


if __name__ == "__main__":
    raise SystemExit(main())
