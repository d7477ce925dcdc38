import os

import pytest
from playwright.sync_api import sync_playwright

from core.study.schema import with_files
from tests.browser.driver import Server, Visitor, chromium_path, launch


@pytest.fixture(scope="session")
def browser():
    if chromium_path() is None:
        reason = "no Chromium or Chrome on PATH; install one, or name it in SAWGRASS_BROWSER"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def visit(browser):
    """Opens a visitor's browser. Its console must stay clean, unless the test clears `problems`."""
    visitors = []

    def visit(url, **options):
        visitors.append(Visitor(browser, url, **options))
        return visitors[-1]

    yield visit
    problems = [problem for visitor in visitors for problem in visitor.problems]
    for visitor in visitors:
        visitor.context.close()
    assert problems == []


@pytest.fixture
def serve(tmp_path, browser):
    """Starts a server, on a study if one is given. Its log must hold no traceback."""
    servers = []

    def serve(study=None, *arguments, **options):
        if study is not None:
            (tmp_path / "study.toml").write_text(
                with_files(study, lambda file: str(study.folder / file)).to_toml(), "utf-8"
            )
        servers.append(Server(tmp_path, *([] if study is None else [tmp_path / "study.toml"]), *arguments, **options))
        return servers[-1]

    yield serve
    for server in servers:
        server.stop()
        assert "Traceback" not in server.log.read_text(), server.log.read_text()
