"""What a laboratory's flag says of its result, where no format's own list says otherwise."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, get_args

from core.io.notation.names import tidy, words
from core.io.notation.vocabulary import fits, says

Meaning = Literal["rejected", "control", "below", "unquantified", "above", "estimated", "duplicate", "kept"]
"""What a code says of its result or its row, the gravest first.

`below` is a non-detect, and `unquantified` one that is only known to be under the limit of quantitation. `control` is a
blank, a spike or a standard. An `estimated` result, a `duplicate` and one that is `kept` are used as they stand.
"""
NON_DETECTS: tuple[Meaning, ...] = ("below", "unquantified")

DETECTION = "detection|detection_limit|detection_limit_hint"
QUANTITATION = "quantitation|quantitation_limit|quantitation_limit_hint"
_LONGEST = 200
_SIGNS = str.maketrans(dict.fromkeys("<≤＜", " below ") | dict.fromkeys(">≥＞", " above "))
_SOON = "word? word? word?"
# The first that fits counts.
_PHRASES: tuple[tuple[Meaning, tuple[str, ...]], ...] = (
    ("rejected", ("rejected", "rejected_phrase ...")),
    ("unquantified", ("unquantified", "detected? unquantified_phrase ...", f"... below {_SOON} {QUANTITATION} ...")),
    ("below", ("undetected|below", "undetected_phrase ...", f"... below {_SOON} {DETECTION} ...", "... below limit")),
    ("above", ("above", f"... above {_SOON} upper ...", "... above limit", f"... above {_SOON} working_range ...")),
    ("kept", ("harmless", f"... above {_SOON} {DETECTION} ...")),
    ("estimated", ("estimated",)),
)
# The letters of the US EPA's contract laboratories and of data validators. They combine, as in UJ or JB.
_LETTERS = re.compile(r"[UJBDERHNPQXKMTVCFIZY]{1,3}\d?[*+#-]{0,2}|\*[UJBDE]{1,2}")
_AGREED_LETTERS = frozenset("UJBDEHNPR")
"""What the other letters mean differs between laboratories."""


def gravest(meanings: Iterable[Meaning | None]) -> Meaning | None:
    """Of the meanings of one cell's codes, the one that counts."""
    present = set(meanings)
    return next((meaning for meaning in get_args(Meaning) if meaning in present), None)


def read_flag(cell: object) -> Meaning | None:
    """Read a cell's flags, of which the gravest counts. None for a blank, and where no code has an agreed meaning."""
    return gravest(read_words(code) or read_letters(code) for code in codes_in(cell))


def could_be_flag(cell: object) -> bool:
    """Whether a cell is written as flags are, whether or not its meaning is known."""
    return any(read_words(code) or _are_flag_letters(code) for code in codes_in(cell))


def is_plain_flag(cell: object) -> bool:
    """Whether each of a cell's codes is a sign, plain words, or letters on which laboratories agree."""
    return all(
        read_words(code) or (read_letters(code) and _AGREED_LETTERS.issuperset(_letters_of(code)))
        for code in codes_in(cell)
    )


def codes_in(cell: object) -> list[str]:
    """The codes of a cell such as 'U, H' or 'D J'. A sentence is one code."""
    text = tidy(cell)
    if read_words(text):
        return [text]
    text = text.strip("()[]")
    parts = [part for part in re.split(r"[\s,;/|~]+", text) if part]
    if all((len(part) <= 4 and part == part.upper()) or _are_flag_letters(part) for part in parts):
        return parts
    return [part.strip() for part in re.split("[,;|]", text) if part.strip()]


@lru_cache(maxsize=10_000)
def read_words(code: str) -> Meaning | None:
    """The meaning of a sign, or of words such as 'not detected' in any language of the vocabulary."""
    if not code or len(code) > _LONGEST:
        return None
    if re.fullmatch(r"=|[*+#]+", code):
        return "kept"
    spelt = words(code.translate(_SIGNS))
    for meaning, forms in _PHRASES:
        if fits(spelt, *forms):
            return meaning
    if fits(spelt, f"... above {_SOON} {QUANTITATION} ..."):
        # '> LOQ' is said of a good result, and 'above the quantification limit' of one beyond the instrument's range.
        return "kept" if spelt != words(code) else "above"
    if code[0] in "<≤＜":
        return "below"
    return "above" if code[0] in ">≥＞" else None


def read_letters(code: str) -> Meaning | None:
    """The meaning of letters such as UJ, where laboratories agree on it."""
    if not _are_flag_letters(code):
        return None
    letters = _letters_of(code)
    if "R" in letters:
        return "rejected" if set(letters) <= set("RUJBDH") else None
    if "U" in letters:
        return "below"
    if "J" in letters:
        return "estimated"
    return "kept" if _AGREED_LETTERS.issuperset(letters) else None


def _are_flag_letters(code: str) -> bool:
    if not _LETTERS.fullmatch(code.upper()):
        return False
    letters = _letters_of(code)
    is_a_word = "U" in letters[1:-1] or ("R" in letters and len(letters) > 2)
    return not is_a_word


def _letters_of(code: str) -> str:
    return re.sub("[^A-Z]", "", code.upper())


def question_in(header: str) -> Literal["censored", "detected"] | None:
    """What a header such as 'Below LOD?' or 'detect_flag' asks, to which its cells say yes or no."""
    spelt = header.translate(_SIGNS)
    asks_if_below = f"... below word? limit|{DETECTION}|{QUANTITATION} ..."
    if says(spelt, "... censored|censored_ending ...", "... undetected", asks_if_below, "... less_than"):
        return "censored"
    if says(header, "... detect_ending", "... detected|detect flag|code|yes_no") or header[:2].lower() == "d_":
        return "detected"
    return None
