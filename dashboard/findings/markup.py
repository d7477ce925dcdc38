"""HTML for the tabs and the report. Everything passed in is text, and is escaped here."""

from collections.abc import Iterable, Sequence
from importlib import resources

from markupsafe import Markup

from dashboard.findings import glossary
from dashboard.findings.settings import for_page

STYLE = (resources.files(__package__) / "markup.css").read_text("utf-8")
_BADGES = {"sound": "#00775a", "usable with care": "#946200", "not supported": "#b3430a"}


def explained(words: object) -> Markup:
    """Inside `glossary.explaining`, each term shows its meaning on hover or focus."""
    if isinstance(words, Markup):
        return words
    term = Markup('<span class="sg-term" tabindex="0" aria-description="{0}">{1}</span>')
    return Markup().join(term.format(own.meaning, part) if own else part for part, own in glossary.pieces(str(words)))


def definitions() -> Markup:
    entries = (Markup("<dt>{}</dt><dd>{}</dd>").format(term.name, term.meaning) for term in glossary.TERMS)
    return Markup('<dl class="sg-glossary">{}</dl>').format(Markup().join(entries))


def answer(words: str, badge: str = "") -> Markup:
    return Markup('<p class="sg-answer">{}{}</p>').format(_badge(badge) if badge else "", explained(words))


def caution(level: str, concerns: Sequence[str]) -> Markup:
    """A verdict in brief, to stand under an answer; nothing where it has no concern."""
    line = Markup('<p class="sg-text">{}{}</p>')
    return line.format(_badge(level), explained(for_page(" ".join(concerns)))) if concerns else Markup()


def _badge(level: str) -> Markup:
    return Markup('<span class="sg-badge" style="background: {}">{}</span>').format(_BADGES[level], level.capitalize())


def title(words: str) -> Markup:
    return Markup('<h2 class="sg-title">{}</h2>').format(words)


def text(words: str) -> Markup:
    return (
        Markup('<p class="sg-text" style="white-space: pre-line">{}</p>').format(explained(words))
        if words
        else Markup()
    )


def hint(words: str) -> Markup:
    return Markup('<p class="sg-help">{}</p>').format(explained(words)) if words else Markup()


def heading(words: str) -> Markup:
    return Markup('<h3 class="sg-heading">{}</h3>').format(explained(words))


def bullets(items: Iterable[str]) -> Markup:
    rows = Markup().join(Markup("<li>{}</li>").format(explained(for_page(item))) for item in dict.fromkeys(items))
    return Markup('<ul class="sg-list">{}</ul>').format(rows) if rows else Markup()


def warnings(items: Iterable[str]) -> Markup:
    rows = Markup().join(Markup("<div>{}</div>").format(explained(for_page(item))) for item in dict.fromkeys(items))
    return Markup('<div class="sg-box">{}</div>').format(rows) if rows else Markup()


def error(words: str) -> Markup:
    return Markup('<div class="sg-box error" role="alert">{}</div>').format(for_page(words)) if words else Markup()


def table(header: Sequence[str], rows: Iterable[Sequence[object]], marked: int | None = None, left: int = 1) -> Markup:
    """The first `left` columns are words, and the rest numbers."""

    def line(tag: str, cells: Sequence[object], style: str = "") -> Markup:
        cell = Markup('<{0} class="{1}">{2}</{0}>')
        joined = Markup().join(
            cell.format(tag, "left" if i < left else "", explained(item) if tag == "th" or i < left else item)
            for i, item in enumerate(cells)
        )
        return Markup('<tr class="{}">{}</tr>').format(style, joined)

    body = Markup().join(line("td", row, "marked" if number == marked else "") for number, row in enumerate(rows))
    layout = Markup('<div class="sg-scroll"><table class="sg-table"><thead>{}</thead><tbody>{}</tbody></table></div>')
    return layout.format(line("th", header), body)
