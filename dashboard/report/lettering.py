"""The font of the figures and the PDF, and what stands for a letter that it cannot print."""

import unicodedata
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font

FONTS = {
    name: Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf") for name in ("DejaVuSans", "DejaVuSans-Bold")
}


@cache
def _covered() -> frozenset[str]:
    """Less the scripts that run from right to left, whose letters would come out in the wrong order."""
    codes = set.intersection(*(set(FT2Font(str(path)).get_charmap()) for path in FONTS.values()))
    letters = (chr(code) for code in codes if code <= 0xFFFF)
    return frozenset({"\n", *(own for own in letters if unicodedata.bidirectional(own) not in ("R", "AL"))})


def lacking(words: str) -> set[str]:
    return {letter for letter in set(words) - _covered() if unicodedata.category(letter)[0] != "C" or letter > "\uffff"}


def printable(words: str) -> str:
    """A letter that is lacking becomes its code, so that names can still be told apart."""
    words = unicodedata.normalize("NFC", words)
    absent = lacking(words)
    return "".join(f"[U+{ord(own):04X}]" if own in absent else own if own in _covered() else "" for own in words)


def scripts_of(letters: set[str]) -> list[str]:
    """Such as "Arabic", from the first word of each letter's name."""
    known = {"CJK": "Chinese characters", "HANGUL": "Korean", "HIRAGANA": "Japanese", "KATAKANA": "Japanese"}
    firsts = (unicodedata.name(own, "").split(" ")[0].split("-")[0] for own in letters if own.isalpha())
    return sorted({known.get(first, first.capitalize()) for first in firsts if first}) or ["some symbols"]
