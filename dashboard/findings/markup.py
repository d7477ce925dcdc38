"""HTML for the tabs and the report. Everything passed in is text, and is escaped here."""

from collections.abc import Iterable, Sequence
from importlib import resources

from markupsafe import Markup

from dashboard.findings import glossary
from dashboard.findings.settings import for_page

STYLE = (resources.files(__package__) / "markup.css").read_text("utf-8")


def explained(words: object) -> Markup:
    """Escape a text. Inside `glossary.explaining`, each term in it shows its meaning on hover or focus."""
    if isinstance(words, Markup):
        return words
    span = Markup('<span class="sg-term" tabindex="0" aria-description="{0}">{1}</span>')
    pieces = glossary.pieces(str(words))
    return Markup().join(span.format(term.meaning, piece) if term else piece for piece, term in pieces)


def definitions() -> Markup:
    """The whole glossary."""
    entries = (Markup("<dt>{}</dt><dd>{}</dd>").format(term.name, term.meaning) for term in glossary.TERMS)
    return Markup('<dl class="sg-glossary">{}</dl>').format(Markup().join(entries))


def answer(words: str, badges: Markup | str = "") -> Markup:
    """A headline sentence, after any badges."""
    return Markup('<p class="sg-answer">{}{}</p>').format(badges, explained(words))


def title(words: str) -> Markup:
    """The study's title, in which no term is explained."""
    return Markup('<h2 class="sg-title">{}</h2>').format(words)


def text(words: str) -> Markup:
    """A paragraph that keeps its line breaks; nothing for no words."""
    if not words:
        return Markup()
    return Markup('<p class="sg-text" style="white-space: pre-line">{}</p>').format(explained(words))


def hint(words: str) -> Markup:
    """A paragraph of small print; nothing for no words."""
    return Markup('<p class="sg-help">{}</p>').format(explained(words)) if words else Markup()


def heading(words: str) -> Markup:
    return Markup('<h3 class="sg-heading">{}</h3>').format(explained(words))


def folded(title: str, *content: Markup) -> Markup:
    """Small print that opens at a click on its title; nothing for no content."""
    body = Markup().join(content)
    return Markup('<details class="sg-folded"><summary>{}</summary>{}</details>').format(title, body) if body else body


def _each_once(tag: str, notes: Iterable[str]) -> Markup:
    """Wrap each distinct note in the tag, with the settings in it named as their controls are."""
    element = Markup("<{0}>{1}</{0}>")
    return Markup().join(element.format(tag, explained(for_page(note))) for note in dict.fromkeys(notes))


def bullets(items: Iterable[str]) -> Markup:
    """A list without repeats; nothing for no items."""
    rows = _each_once("li", items)
    return Markup('<ul class="sg-list">{}</ul>').format(rows) if rows else Markup()


def warnings(items: Iterable[str]) -> Markup:
    """A box of warnings without repeats; nothing for none."""
    rows = _each_once("div", items)
    return Markup('<div class="sg-box">{}</div>').format(rows) if rows else Markup()


def error(words: str) -> Markup:
    """A box that a screen reader announces; nothing for no words."""
    return Markup('<div class="sg-box error" role="alert">{}</div>').format(for_page(words)) if words else Markup()


def table(header: Sequence[str], rows: Iterable[Sequence[object]], marked: int | None = None, left: int = 1) -> Markup:
    """A table whose first `left` columns are words, and the rest numbers. The row numbered `marked` stands out."""

    def cell(tag: str, column: int, content: object) -> Markup:
        holds_words = column < left
        shown = explained(content) if holds_words or tag == "th" else content
        return Markup('<{0} class="{1}">{2}</{0}>').format(tag, "left" if holds_words else "", shown)

    def line(tag: str, contents: Sequence[object], style: str = "") -> Markup:
        cells = Markup().join(cell(tag, column, content) for column, content in enumerate(contents))
        return Markup('<tr class="{}">{}</tr>').format(style, cells)

    body = Markup().join(line("td", row, "marked" if number == marked else "") for number, row in enumerate(rows))
    layout = Markup('<div class="sg-scroll"><table class="sg-table"><thead>{}</thead><tbody>{}</tbody></table></div>')
    return layout.format(line("th", header), body)
