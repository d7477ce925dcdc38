"""The server, which gives each visitor a page with its own state."""

import math
import os
import re
import secrets
import socket
import sys
import threading
import time
import tomllib
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.models import CustomJS
from tornado.web import RedirectHandler

from core.errors import InputError
from core.io.formats.archives import ZIP_SIGNATURE, open_archive
from core.io.formats.text import decode
from core.io.source import Source
from core.parallel import one_blas_thread, stop_workers
from core.study.bundle import SUFFIX
from core.study.cache import Cache
from core.study.guess import catalogue, new_study
from core.study.run import Run
from core.study.study import Study, read_study_file
from dashboard.plots.style import script
from dashboard.serving.access import OPEN_VARIABLE, Access, admits, allowed_origins, check_access, sign_in_options
from dashboard.serving.next_tabs import errands
from dashboard.serving.page import Page
from dashboard.serving.welcome import first_tab, open_example
from dashboard.state.ahead import WorkAhead, ready_workers
from dashboard.state.examples import DEFAULT, EXAMPLES, example
from dashboard.state.folder import SERVED, StateFolder, state_folder
from dashboard.state.memory import return_memory
from dashboard.state.page_queue import PageQueue
from dashboard.state.results import StoredResults, common_results
from dashboard.state.session import Session
from dashboard.state.storage import Store
from dashboard.state.work import Work
from dashboard.tabs.area.overview import measurements
from dashboard.tabs.listing import TABS
from dashboard.ui.panel_internals import keep_messages_in_order, put_first, serve_own_stylesheets

COOKIE = "sawgrass_visitor"
WORK_AHEAD_VARIABLE = "SAWGRASS_WORK_AHEAD"
_FIRST_PORT = 5006
_PORTS_TRIED = 50
_LARGEST_STUDY_FILE = 1_000_000
"""In bytes. A larger file is taken for samples, unless its name ends in .toml."""
_SECONDS_TO_LET_GO = 3
"""After a visitor has left, by when their calculations have ended."""
_COMMON_RESULTS = Cache()
"""Results of the served study alone, which every visitor starts from."""
_FOLDERS_IN_USE: list[Path] = []
"""The visitor's folder of each page that is open."""


def page_for_visitor(
    served: Study | None = None,
    tab: str = "",
    state: StateFolder | None = None,
    *,
    checked: bool = False,
    works_ahead: bool = True,
) -> Any:
    """Builds the page for the visitor who is arriving, with their stored work.

    A newcomer starts from `served`, on `tab`. `checked` says that `check_access` has passed; `panel serve` listens
    everywhere, so there each visitor is checked.
    """
    document = pn.state.curdoc
    request = document.session_context.request
    if not (checked or admits(request.remote_ip or "")):
        return pn.pane.Str(
            "This dashboard is open only on its own computer. To share it, give it a password, or set "
            f"{OPEN_VARIABLE}=1."
        )
    try:
        state = state or state_folder()
        _set_up(state)
    except InputError as error:
        return pn.pane.Str(str(error), styles={"white-space": "pre-wrap"})
    one_blas_thread()
    serve_own_stylesheets(document)
    visitor = _visitor()
    window = _argument("window") or secrets.token_hex(4)
    store = Store(state, visitor, served=served, window=window)
    session = _restore(store, tab, document, StoredResults(state, store.folder, served))
    _hold_until_left(session, document)
    if works_ahead and _may_work_ahead():
        pn.state.onload(WorkAhead(session, errands).start)
    wanted_example = _argument("example")
    if wanted_example in EXAMPLES:
        open_example(session, wanted_example)
    document.js_on_event(
        "document_ready",
        CustomJS(args={"cookie": COOKIE, "visitor": visitor, "window_id": window}, code=script("remember")),
    )
    document.js_on_event("document_ready", CustomJS(code=script("presses")), CustomJS(code=script("echoes")))
    document.js_on_event("connection_lost", CustomJS(code=script("reconnect")))
    return Page(session).view


def _may_work_ahead() -> bool:
    return os.environ.get(WORK_AHEAD_VARIABLE, "").lower() not in ("0", "false", "no", "off")


def _visitor() -> str:
    """The secret in the visitor's cookie, or a new one."""
    secret = pn.state.cookies.get(COOKIE, "")
    if len(secret) == 32 and secret.isalnum():
        return secret
    return secrets.token_hex(16)


def _argument(name: str) -> str:
    """An argument of the page's address, cut short; empty if it is not there."""
    values = pn.state.session_args.get(name) or [b""]
    return values[0].decode(errors="replace")[:32]


def _restore(store: Store, tab: str, document: Any, results: StoredResults) -> Session:
    """Makes the window's session from its stored work."""
    restored = store.load()
    is_newcomer = restored.work is None
    work = restored.work or Work((store.start,), tab=tab)
    if is_newcomer and not store.is_served(work.present.key):
        work = replace(work, tab="")  # the first screen
    elif work.tab not in TABS:
        work = replace(work, tab=first_tab(work.present.study))
    session = Session(work, store, PageQueue(document), results)
    session.message = f"{restored.problem} {session.message}".strip()
    if is_newcomer and tab == "Data":  # a file of samples, which may have a question to answer first
        session.half_guessed = session.study.data.file
    session.cache.adopt(_COMMON_RESULTS)
    return session


def _hold_until_left(session: Session, document: Any) -> None:
    """Keeps the visitor's folder from expiring while the page is open, and then closes the session."""
    _FOLDERS_IN_USE.append(session.store.folder)

    def left(_: object) -> None:
        _FOLDERS_IN_USE.remove(session.store.folder)
        session.close()
        letting_go = threading.Timer(_SECONDS_TO_LET_GO, _let_go)
        letting_go.daemon = True
        letting_go.start()

    document.on_session_destroyed(left)


def _let_go() -> None:
    """Returns what a visitor held to the system, and after the last one the worker processes too."""
    if not _FOLDERS_IN_USE:
        stop_workers()
    return_memory()


@cache
def _set_up(state: StateFolder) -> None:
    """Does what a server needs once, whichever way it was started."""

    def keep_expiring() -> None:
        while True:
            state.expire(_FOLDERS_IN_USE)
            time.sleep(3600)

    keep_messages_in_order()
    state.check()
    _COMMON_RESULTS.disk = common_results(state)
    # The page gives up the interpreter at every write and many a call, and would wait 5 ms each time to get it back.
    sys.setswitchinterval(0.001)
    if math.isfinite(state.expire_days):
        threading.Thread(target=keep_expiring, daemon=True).start()


def _prepare(study: Study, works_ahead: bool) -> None:
    """Compute the opening view while the browser is still starting. A visitor's own page reports any error."""
    one_blas_thread()
    if works_ahead:
        ready_workers()
    with suppress(InputError):
        run = Run(study, _COMMON_RESULTS)
        catalogue(run)
        if first_tab(study) == "Area":
            list(measurements(run))


def _free_port(address: str, wanted: int | None) -> int:
    ports = [wanted] if wanted else range(_FIRST_PORT, _FIRST_PORT + _PORTS_TRIED)
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    for port in ports:
        try:
            socket.create_server((address, port), family=family).close()
        except (OSError, OverflowError) as error:
            reason = getattr(error, "strerror", None) or error
        else:
            return port
    raise InputError(
        f"Cannot listen on {address}, port {wanted or _FIRST_PORT}: {reason}. Choose another --port or --address."
    )


def _is_study_file(source: Source) -> bool:
    if source.path.suffix.lower() == ".toml":
        return True
    with suppress(InputError, tomllib.TOMLDecodeError):
        return source.size < _LARGEST_STUDY_FILE and "data" in tomllib.loads(decode(source, None).text)
    return False


def opening(path: Path, state: StateFolder) -> tuple[Study, str]:
    """The study for a saved study, a study file or a file of samples, and the tab that a newcomer sees first."""
    source = Source.at(path, "study or samples")
    if source.read(4) == ZIP_SIGNATURE:  # as are workbooks and zipped shapefiles
        with open_archive(source) as archive:
            is_saved_study = source.path.suffix.lower() == SUFFIX or "study.toml" in archive.namelist()
        if is_saved_study:
            study = Store(StateFolder(state.root, math.inf), SERVED).open_saved_study(source)
            return study, first_tab(study)
    elif _is_study_file(source):
        study = read_study_file(source)
        return study, first_tab(study)
    return new_study(source.path), "Data"


def serve(path: Path | None, access: Access, state: StateFolder, *, show: bool, works_ahead: bool = True) -> None:
    """Serves the dashboard until it is stopped, on the file at `path` if there is one. `show` opens a browser."""
    check_access(access)
    sign_in = sign_in_options(access)
    _set_up(state)
    served, tab = (None, "") if path is None else opening(path, state)
    port = _free_port(access.address, access.port)
    works_ahead = works_ahead and _may_work_ahead()
    threading.Thread(target=_prepare, args=[served or example(DEFAULT), works_ahead], daemon=True).start()
    server = pn.serve(
        lambda: page_for_visitor(served, tab, state, checked=True, works_ahead=works_ahead),
        address=access.address,
        port=port,
        prefix=access.prefix,
        root_path=f"{access.prefix}/",
        use_xheaders=access.behind_proxy,
        websocket_origin=allowed_origins(access, port),
        title="Sawgrass",
        show=show,
        start=False,
        verbose=False,
        sign_sessions=True,
        secret_key=secrets.token_bytes(32),
        unused_session_lifetime_milliseconds=10_000,
        check_unused_sessions_milliseconds=3_000,
        **sign_in,
    )
    if access.prefix:  # without its slash, the address would send visitors to a sign-in page outside the prefix
        redirect = {"url": f"{access.prefix}/", "permanent": False}
        put_first(server, [(re.escape(access.prefix), RedirectHandler, redirect)])
    url = f"http://{access.address}:{port}{access.prefix}/"
    print(f"Sawgrass is at {url} (Ctrl+C stops it)", file=sys.stderr, flush=True)
    server.start()
    server.io_loop.start()
