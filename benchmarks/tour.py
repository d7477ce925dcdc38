"""Opens an example in Chromium, and takes a picture of every tab at the widths of a phone, a tablet and two desks.

    python -m benchmarks.tour wetland pictures [--tabs Area Model] [--widths 390 1366] [--unfold]
    python -m benchmarks.tour manual docs/images

Each tab gets a contact sheet with its widths side by side. `manual` renews the manual's pictures instead. Whatever
scrolls sideways, and whatever the browser's console complains of, is printed and makes the exit code 1.
"""

import argparse
import io
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from PIL import Image
from playwright.sync_api import sync_playwright

from dashboard.state.examples import EXAMPLES
from dashboard.tabs.listing import TABS
from tests.browser.driver import Server, Visitor, launch

WINDOWS = {390: 844, 820: 1180, 1366: 768, 1920: 1080}
"""The height of the window of each width."""
MANUAL = {
    "wetland": ("Area", "Design", "Summary"),
    "meuse": ("Explore",),
    "pm10": ("Change",),
    "groundwater": ("Time",),
}
"""The tabs of each example that the manual shows."""
_DESK = 1366
_SHEET_HEIGHT = 1500
_GAP = 16


def screens(visitor: Visitor, most_height: int) -> Image.Image:
    """The window, and under it what scrolling brings into sight."""
    scroller = visitor.page.locator(".main-scroll")
    box = scroller.bounding_box()
    left = round(box["x"])
    top = round(box["y"])
    in_sight, whole = scroller.evaluate("(area) => [area.clientHeight, area.scrollHeight]")
    picture = Image.new("RGB", (visitor.page.viewport_size["width"], min(top + whole, most_height)), "white")
    for wanted in reversed(range(0, picture.height - top, in_sight)):
        scrolled = round(scroller.evaluate("(area, to) => { area.scrollTop = to; return area.scrollTop }", wanted))
        screen = Image.open(io.BytesIO(visitor.page.screenshot()))
        if wanted:
            picture.paste(screen.crop((left, top, *screen.size)), (left, top + scrolled))
        else:
            picture.paste(screen)
    return picture


def contact_sheet(pictures: Sequence[Image.Image]) -> Image.Image:
    """Lay the pictures side by side. Those wider than a desk's are reduced to half."""
    fitted = [picture.reduce(2) if picture.width > _DESK else picture for picture in pictures]
    size = sum(picture.width + _GAP for picture in fitted) - _GAP, max(picture.height for picture in fitted)
    sheet = Image.new("RGB", size, "grey")
    left = 0
    for picture in fitted:
        sheet.paste(picture, (left, 0))
        left += picture.width + _GAP
    return sheet


def unfold(visitor: Visitor, tab: str) -> None:
    """Open every fold of the tab."""
    closed = visitor.page.locator(f".tab-{tab} .MuiButton-root:visible:has-text('chevron_right')")
    while closed.count():
        closed.first.click()
        visitor.settle()


@contextmanager
def _browsing() -> Iterator[tuple[Any, str]]:
    with tempfile.TemporaryDirectory() as state, sync_playwright() as playwright:
        server = Server(state)
        try:
            yield launch(playwright), server.url
        finally:
            server.stop()
            if "Traceback" in server.new_log():
                print(server.new_log())


def tour(example: str, folder: Path, *, tabs: Sequence[str], widths: Sequence[int], unfolded: bool) -> list[str]:
    """Save a contact sheet of each tab, and return the faults."""
    faults = []
    with _browsing() as (browser, url):
        visitor = Visitor(browser, f"{url}?example={example}")
        for tab in tabs:
            visitor.tab(tab)
            if unfolded:
                unfold(visitor, tab)
            pictures = []
            for width in widths:
                visitor.resize(width, WINDOWS[width])
                faults += [f"{tab} at {width} px: {fault}" for fault in visitor.too_wide()]
                pictures.append(screens(visitor, 5 * _SHEET_HEIGHT if unfolded else _SHEET_HEIGHT))
            contact_sheet(pictures).save(folder / f"{example}-{tab}.png")
        return faults + visitor.problems


def renew_manual(folder: Path) -> list[str]:
    """Save the manual's pictures, and return the faults."""
    faults = []
    with _browsing() as (browser, url):
        for example, tabs in MANUAL.items():
            visitor = Visitor(browser, f"{url}?example={example}", size=(_DESK, 820))
            for tab in tabs:
                visitor.tab(tab)
                visitor.page.mouse.move(0, 0)
                visitor.resize(_DESK, 820)
                screen = Image.open(io.BytesIO(visitor.page.screenshot()))
                screen.convert("RGB").quantize().save(folder / f"{tab.lower()}.png", optimize=True)
            faults += visitor.problems
            visitor.context.close()
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("example", choices=[*EXAMPLES, "manual"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--tabs", nargs="+", choices=list(TABS), default=list(TABS))
    parser.add_argument("--widths", nargs="+", type=int, choices=list(WINDOWS), default=list(WINDOWS))
    parser.add_argument("--unfold", action="store_true", help="open every fold first")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    if options.example == "manual":
        faults = renew_manual(options.folder)
    else:
        faults = tour(
            options.example, options.folder, tabs=options.tabs, widths=options.widths, unfolded=options.unfold
        )
    print("\n".join(faults) or "No faults.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
