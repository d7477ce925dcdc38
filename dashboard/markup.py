"""HTML for the tabs and the report. Everything passed in is text, and is escaped here."""

from collections.abc import Iterable, Sequence

from markupsafe import Markup

STYLE = """
.sg-answer {font-size: 1.35rem; line-height: 1.35; font-weight: 500; margin: 0}
.sg-title {font-size: 1.7rem; font-weight: 500; margin: 0; overflow-wrap: anywhere}
.sg-text {font-size: 0.92rem; line-height: 1.45; margin: 0.25rem 0 0}
.sg-help {font-size: 0.82rem; line-height: 1.4; opacity: 0.78; margin: 0.25rem 0 0}
.sg-heading {font-size: 0.78rem; font-weight: 600; letter-spacing: 0.05em; text-transform: uppercase; opacity: 0.75; margin: 0.6rem 0 0.2rem}
.sg-list {font-size: 0.88rem; line-height: 1.45; margin: 0.25rem 0 0; padding-left: 1.2rem}
.sg-box {font-size: 0.88rem; line-height: 1.45; padding: 0.45rem 0.8rem; border-radius: 4px; border-left: 4px solid #e69f00; background: #e69f0018}
.sg-box.error {border-color: #d55e00; background: #d55e0018}
.sg-badge {font-size: 0.8rem; font-weight: 600; padding: 0.2rem 0.6rem; border-radius: 1rem; color: white; vertical-align: middle; margin-right: 0.5rem; white-space: nowrap}
.sg-scroll {overflow: auto; max-height: 380px}
.sg-table {border-collapse: collapse; font-size: 0.86rem; font-variant-numeric: tabular-nums; color: inherit; margin-top: 0.3rem}
.sg-table th, .sg-table td {padding: 0.25rem 0.6rem; text-align: right; border-bottom: 1px solid #8884}
.sg-table th {font-weight: 600; vertical-align: bottom}
.sg-table .left {text-align: left}
.sg-table tr.marked {background: #0072b222; font-weight: 600}
.sg-answer, .sg-text, .sg-list, .sg-box {overflow-wrap: anywhere}
"""
_BADGES = {"sound": "#00775a", "usable with care": "#946200", "not supported": "#b3430a"}


def answer(words: str, badge: str = "") -> Markup:
    mark = (
        Markup('<span class="sg-badge" style="background: {}">{}</span>').format(_BADGES[badge], badge.capitalize())
        if badge
        else ""
    )
    return Markup('<p class="sg-answer">{}{}</p>').format(mark, words)


def title(words: str) -> Markup:
    return Markup('<h2 class="sg-title">{}</h2>').format(words)


def text(words: str) -> Markup:
    return Markup('<p class="sg-text" style="white-space: pre-line">{}</p>').format(words) if words else Markup()


def hint(words: str) -> Markup:
    return Markup('<p class="sg-help">{}</p>').format(words) if words else Markup()


def heading(words: str) -> Markup:
    return Markup('<h3 class="sg-heading">{}</h3>').format(words)


def bullets(items: Iterable[str]) -> Markup:
    rows = Markup().join(Markup("<li>{}</li>").format(item) for item in dict.fromkeys(items))
    return Markup('<ul class="sg-list">{}</ul>').format(rows) if rows else Markup()


def warnings(items: Iterable[str]) -> Markup:
    rows = Markup().join(Markup("<div>{}</div>").format(item) for item in dict.fromkeys(items))
    return Markup('<div class="sg-box">{}</div>').format(rows) if rows else Markup()


def error(words: str) -> Markup:
    return Markup('<div class="sg-box error" role="alert">{}</div>').format(words) if words else Markup()


def table(header: Sequence[str], rows: Iterable[Sequence[object]], marked: int | None = None, left: int = 1) -> Markup:
    """The first `left` columns are words, and the rest numbers."""

    def line(tag: str, cells: Sequence[object], style: str = "") -> Markup:
        cell = Markup('<{0} class="{1}">{2}</{0}>')
        joined = Markup().join(cell.format(tag, "left" if i < left else "", item) for i, item in enumerate(cells))
        return Markup('<tr class="{}">{}</tr>').format(style, joined)

    body = Markup().join(line("td", row, "marked" if number == marked else "") for number, row in enumerate(rows))
    layout = Markup('<div class="sg-scroll"><table class="sg-table"><thead>{}</thead><tbody>{}</tbody></table></div>')
    return layout.format(line("th", header), body)
