"""Serving: who may come in, and a page with its own state for each visitor."""

import ipaddress
import json
import os
import secrets
import socket
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.models import CustomJS

from core.errors import InputError
from core.io.archives import ZIP_SIGNATURE
from core.io.source import Source
from core.parallel import one_blas_thread
from core.study.cache import Cache
from core.study.guess import catalogue
from core.study.stages.run import Run
from core.study.study import Study, read_study_file
from dashboard.plots.style import script
from dashboard.serving.page import Page
from dashboard.state.examples import DEFAULT, example
from dashboard.state.page_queue import PageQueue
from dashboard.state.session import Session
from dashboard.state.storage import Store, Work, default_root
from dashboard.tabs.area import measurements
from dashboard.tabs.listing import TABS
from dashboard.ui.panel_internals import mend_message_queue

COOKIE = "sawgrass_visitor"
OPEN_VARIABLE = "SAWGRASS_OPEN"
_FIRST_PORT = 5006
_COMMON = Cache()
"""Results of the served study alone, which every visitor starts from."""


@dataclass(frozen=True)
class Access:
    address: str = "127.0.0.1"
    port: int | None = None
    origins: tuple[str, ...] = ()
    password: str | None = None
    open_to_all: bool = False


def is_loopback(address: str) -> bool:
    try:
        found = ipaddress.ip_address(address)
    except ValueError:
        return address == "localhost"
    return (getattr(found, "ipv4_mapped", None) or found).is_loopback


def check_access(access: Access) -> None:
    if not (is_loopback(access.address) or access.password or pn.config.oauth_provider or access.open_to_all):
        raise InputError(
            f"On {access.address or 'every address'} others can reach the dashboard. Set a password in "
            "SAWGRASS_PASSWORD, "
            "set up Panel's OAuth, or pass --open to let anyone in."
        )


def allowed_origins(access: Access, port: int) -> list[str]:
    """The pages that may open a websocket: another site must not drive a visitor's session."""
    hosts = [
        "localhost",
        "127.0.0.1",
        *([] if access.address in ("", "0.0.0.0", "::") or ":" in access.address else [access.address]),
    ]
    hosts += [] if is_loopback(access.address) else [socket.gethostname().lower()]
    return [*dict.fromkeys(f"{host}:{port}" for host in hosts), *access.origins]


def page_for_visitor(start: Study | None = None, root: Path | None = None, checked: bool = False) -> Any:
    """`checked` says that `check_access` has passed; `panel serve` listens everywhere, so its visitors are checked."""
    document, request = pn.state.curdoc, pn.state.curdoc.session_context.request
    guarded = checked or pn.config.basic_auth or pn.config.oauth_provider or os.environ.get(OPEN_VARIABLE)
    if not guarded and not is_loopback(request.remote_ip or ""):
        return pn.pane.Str(
            "This dashboard is open only on its own computer. To share it, give it a password, or set "
            f"{OPEN_VARIABLE}=1."
        )
    one_blas_thread()
    mend_message_queue()
    visitor = pn.state.cookies.get(COOKIE, "")
    visitor = visitor if len(visitor) == 32 and visitor.isalnum() else secrets.token_hex(16)
    window = (pn.state.session_args.get("window") or [b""])[0].decode(errors="replace")[:32] or secrets.token_hex(4)
    served = "" if start is None else json.dumps([str(start.folder), start.to_toml()])
    store, start, problem = Store(root or default_root(), visitor, served, window), start or example(DEFAULT), ""
    try:
        work = store.load()
    except InputError as error:
        work, problem = None, str(error)
    if work is None or work.tab not in TABS:
        work = Work((start,), 0, first_tab(start))
    session = Session(work, store, PageQueue(document))
    session.message = problem
    session.cache.adopt(_COMMON)
    document.on_session_destroyed(lambda _: session.close())
    document.js_on_event(
        "document_ready",
        CustomJS(args={"cookie": COOKIE, "visitor": visitor, "window_id": window}, code=script("remember")),
    )
    document.js_on_event("connection_lost", CustomJS(code=script("reconnect")))
    return Page(session).view


def first_tab(study: Study) -> str:
    sections = {"Area": study.exceedance, "Change": study.change, "Design": study.design, "Model": study.model}
    return next((name for name, section in sections.items() if section is not None), "Explore")


def _prepare(study: Study) -> None:
    """Compute the opening view while the browser is still starting. A visitor's own page reports any error."""
    one_blas_thread()
    with suppress(InputError):
        catalogue(run := Run(study, _COMMON))
        if first_tab(study) == "Area":
            list(measurements(run))


def _free_port(address: str, wanted: int | None) -> int:
    for port in [wanted] if wanted else range(_FIRST_PORT, _FIRST_PORT + 50):
        try:
            socket.create_server((address, port), family=socket.AF_INET6 if ":" in address else socket.AF_INET).close()
        except (OSError, OverflowError) as error:
            reason = getattr(error, "strerror", None) or error
        else:
            return port
    raise InputError(
        f"Cannot listen on {address}, port {wanted or _FIRST_PORT}: {reason}. Choose another --port or --address."
    )


def serve(path: Path | None, access: Access, root: Path | None, show: bool) -> None:
    check_access(access)
    root, start = root or default_root(), None
    if path is not None:
        source = Source.at(path, "study")
        start = (
            Store(root, "served").open_saved_study(source)
            if source.read(4) == ZIP_SIGNATURE
            else read_study_file(source)
        )
    port, options = _free_port(access.address, access.port), {}
    if access.password:
        options = {"basic_auth": access.password, "login_template": str(Path(__file__).with_name("login.html"))}
    elif pn.config.oauth_provider:
        options = {"oauth_provider": pn.config.oauth_provider}
    if options:
        options["cookie_secret"] = pn.config.cookie_secret or secrets.token_urlsafe(32)
    print(f"Sawgrass is at http://{access.address}:{port}/ (Ctrl+C stops it)", file=sys.stderr, flush=True)
    threading.Thread(target=_prepare, args=[start or example(DEFAULT)], daemon=True).start()
    pn.serve(
        lambda: page_for_visitor(start, root, checked=True),
        address=access.address,
        port=port,
        websocket_origin=allowed_origins(access, port),
        title="Sawgrass",
        show=show,
        verbose=False,
        sign_sessions=True,
        secret_key=secrets.token_bytes(32),
        unused_session_lifetime_milliseconds=10_000,
        check_unused_sessions_milliseconds=3_000,
        **options,
    )
