"""A spreadsheet's number formats that change what a number means: a per cent sign, a '<' or a flag."""

import re


def changes_meaning(format_code: str) -> bool:
    """Whether a format may add a per cent sign, a sign of censoring or a flag to its number."""
    return bool(re.search(r'[%<>≤≥]|"? ?(UJ?|ND)"|\\U', format_code))


def as_shown(number: float, format_code: str) -> object:
    """The number with the per cent sign, '<' or flag that its format adds, and with all its digits."""
    section, number = _section_for(number, format_code)
    # Colours, conditions and padding say nothing. A spreadsheet allows a format 255 characters.
    section = re.sub(r"\[[^\]\n]{0,255}+\]|[_*].", "", section)
    if fixed_text := re.fullmatch(r'"([<>] ?(?:\d*\.)?\d+|ND)"', section.strip()):
        return fixed_text[1]
    without_literals = re.sub(r'".*?"|\\.', "", section)
    is_percent = "%" in without_literals
    prefix = _censoring_prefix(section)
    if not is_percent and not prefix:
        return number
    digits = f"{number * 100 if is_percent else number:.12g}"
    if re.fullmatch(r"-?\d+\.\d{3}", digits):
        digits += "0"  # keeps 1.234 from being taken for thousands
    return f"{prefix}{digits}%" if is_percent else f"{prefix}{digits}"


def _section_for(number: float, format_code: str) -> tuple[str, float]:
    """The section of a format that applies to a number, and the number as that section shows it.

    Sections are chosen by their conditions, or with none are for positive numbers, negative ones and zero in turn.
    """
    sections = format_code.split(";")
    if _condition(sections[0]):
        return next((section for section in sections if _applies(section, number)), sections[-1]), number
    index = 1 if number else 2
    if not number <= 0 or index >= len(sections):
        return sections[0], number
    section = sections[index]
    # A laboratory may store a non-detect as its limit with a minus sign, and show it with '<'.
    return section, abs(number) if "<" in section else number


def _condition(section: str) -> re.Match[str] | None:
    return re.search(r"\[([<>]?=?)(-?(?:\d{1,30}\.?\d{0,30}|\.\d{1,30}))\]", section)


def _applies(section: str, number: float) -> bool:
    condition = _condition(section)
    if condition is None:
        return True
    operator = condition[1]
    bound = float(condition[2])
    if number < bound:
        return "<" in operator
    return ">" in operator if number > bound else "=" in operator


def _censoring_prefix(section: str) -> str:
    """The sign that a section puts before its number; '<' for a non-detect's flag after it; or ''."""
    text = re.sub(r'["\\]', "", section).strip()
    if sign := re.match(r"(ND ?)?[<>≤≥]", text):
        return sign[0]
    return "<" if re.search(r"(?<=[0#l]) ?(UJ?|ND)$", text) else ""
