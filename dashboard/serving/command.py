"""The command that serves the dashboard. Panel is imported only once its arguments are accepted."""

import argparse
import os
from pathlib import Path

from core.parallel import using_cluster
from core.version import __version__

PASSWORD_VARIABLE = "SAWGRASS_PASSWORD"


def add_scheduler(parser: argparse.ArgumentParser) -> None:
    """Adds the option that names a cluster, which other commands have too."""
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run simulations on this Dask cluster")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "sawgrass",
        allow_abbrev=False,
        description="Serve the dashboard. See also: sawgrass new --help, sawgrass run --help and sawgrass save --help.",
    )
    parser.add_argument(
        "study", type=Path, nargs="?", help="a file of samples, a study file or a saved study; default: an example"
    )
    parser.add_argument("--port", type=int, help="default: 5006, or the next free one")
    parser.add_argument(
        "--address", default="127.0.0.1", help=f"another address needs ${PASSWORD_VARIABLE}, OAuth or --open"
    )
    parser.add_argument(
        "--origin", action="append", default=[], metavar="HOST[:PORT]", help="a name by which visitors reach it"
    )
    parser.add_argument("--open", action="store_true", help="let in anyone who can reach the address")
    parser.add_argument("--prefix", default="", metavar="PATH", help="serve under this path, such as /maps")
    parser.add_argument("--behind-proxy", action="store_true", help="believe the proxy's X-Forwarded-Proto header")
    parser.add_argument("--state", type=Path, metavar="DIR", help="where visitors' work is kept")
    parser.add_argument("--quota", metavar="MB", help="what each visitor may store; default: 2000; 0: no limit")
    parser.add_argument("--expire", metavar="DAYS", help="delete the work of visitors away this long; default: never")
    parser.add_argument("--no-work-ahead", action="store_true", help="compute a tab only once it is opened")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument("--version", action="version", version=f"sawgrass {__version__}")
    add_scheduler(parser)
    return parser


def serve_command(arguments: list[str]) -> None:
    """Serves the dashboard as the command line's arguments say, until it is stopped."""
    options = _parser().parse_args(arguments)

    from dashboard.serving.access import Access, path_prefix
    from dashboard.serving.server import serve
    from dashboard.state.folder import state_folder

    access = Access(
        address=options.address,
        port=options.port,
        origins=tuple(options.origin),
        password=os.environ.get(PASSWORD_VARIABLE),
        open_to_all=options.open,
        prefix=path_prefix(options.prefix),
        behind_proxy=options.behind_proxy,
    )
    state = state_folder(options.state, options.quota, options.expire)
    with using_cluster(options.scheduler):
        serve(options.study, access, state, show=not options.no_browser, works_ahead=not options.no_work_ahead)
