"""What a laboratory's flag says of its result."""

import re
from typing import Literal

from core.io.notation.names import fold, tidy

Meaning = Literal["rejected", "control", "below", "unquantified", "above", "estimated", "duplicate", "kept"]
"""What a code says of its result or its row, the gravest first.

`below` is a non-detect, and `unquantified` one that is only known to be under the limit of quantitation. `control` is a
blank, a spike or a standard. An `estimated` result, a `duplicate` and one that is `kept` are used as they stand.
"""

# The gravest meaning comes first.
_PHRASES: dict[Meaning, str] = {
    "rejected": r"reject.*|omit|unusable|invalid",
    "below": (
        r"[<≤＜].*|n\.?d\.?|bdl|lt|b?lo[dq]|\W*(non-?|not|un)detect.*|(?>.*?below).*limit|belowdetection|lessthan"
    ),
    "above": r"[>≥＞].*|gt|(?>.*?above).*limit|greaterthan",
    "kept": r"=|dnq|nr|re|detect(ed)?|estimated?|[*+#]+",
}
# The letters of the US EPA's contract laboratories and of data validators. They combine, as in UJ or JB.
_LETTERS = re.compile(r"[UJBDERHNPQXKMTVCFIZY]{1,3}\d?[*+#-]{0,2}|\*[UJBDE]{1,2}")


def read_flag(cell: object) -> Meaning | None:
    """Read a cell's flags, of which the gravest counts. None for a blank, and for anything that is not a flag."""
    if meaning := _meaning_of_phrase(fold(cell)):
        return meaning
    text = tidy(cell).strip("()[]").upper()
    flags = [flag for flag in re.split(r"[\s,;/|]+", text) if flag]
    meanings = [_meaning_of_phrase(flag.lower()) or _meaning_of_letters(flag) for flag in flags]
    # In a list, a flag counts beside codes that are not known; in a sentence it does not.
    if None in meanings and not re.search("[,;|]", text):
        return None
    return next((meaning for meaning in _PHRASES if meaning in meanings), None)


def _meaning_of_phrase(text: str) -> Meaning | None:
    for meaning, pattern in _PHRASES.items():
        if re.fullmatch(pattern, text):
            return meaning
    return None


def _meaning_of_letters(flag: str) -> Meaning | None:
    if not _LETTERS.fullmatch(flag):
        return None
    letters = re.sub("[^A-Z]", "", flag)
    is_a_word = "U" in letters[1:-1] or ("R" in letters and len(letters) > 2)
    if is_a_word:
        return None
    if "R" in letters:
        return "rejected"
    return "below" if "U" in letters else "kept"
