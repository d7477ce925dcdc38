"""From bytes to text."""

import codecs
import re
from collections import Counter
from dataclasses import dataclass

import charset_normalizer

from core.errors import Advice, InputError, Offer
from core.io.source import Source

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ("cp1252", "cp1250", "cp850", "mac_roman")
_OTHER_PAGES = ["cp1251", "koi8_r", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "big5", "cp949", "cp874"]
_USUAL_SIGNS = frozenset("µ°²³±–—‰≤€’“”ºª\xa0")
# German, French, Spanish, Portuguese, Italian, Dutch, Scandinavian, Icelandic, Polish, Czech and Slovak, Hungarian,
# Croatian and Slovene, and Romanian.
_ALPHABETS = (
    "äöüß",
    "éèêëàâçîïôùûœ",
    "áéíóúñü",
    "áàâãçéêíóôõú",
    "àèéìòù",
    "ëïéö",
    "åäöæøé",
    "áðéíóúýþæö",
    "ąćęłńóśźż",
    "áäčďéěíľňóôřšťúůýž",
    "áéíóöőúüű",
    "čćđšž",
    "ăâîşţ",
)
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


@dataclass(frozen=True)
class Decoded:
    """A file's text, and a note on each guess that reading it took."""

    text: str
    notes: tuple[str, ...] = ()


def decode(source: Source, encoding: str | None) -> Decoded:
    """The file's text, with '\\n' for every kind of line end. A guessed code page is reported in the notes."""
    raw = source.read()
    notes = []
    encoding = encoding or _unicode_encoding(raw)
    if encoding is None and _is_mostly_utf8(raw):
        encoding = "utf-8"
        raw = _STRAY_BYTE.sub(_as_cp1252, raw.decode("utf-8", "surrogateescape")).encode()
        notes.append(f"{source.name} is UTF-8 but for a few bytes, which were read as cp1252.")
    if encoding is None:
        encoding = _guess_code_page(raw)
        notes.append(_code_page_note(source.name, encoding))
    try:
        text = raw.decode(encoding)
    except LookupError:
        raise InputError(f"data.encoding: '{encoding}' is not known. Try utf-8, cp1252 or cp1250.") from None
    except UnicodeError:
        raise InputError(f"{source.name} is not valid {encoding} text. Save it again as UTF-8.") from None
    text = text.rstrip("\x00\x1a").lstrip("\ufeff")
    head = text[:65536]
    if "\x00" in head and re.search("[\x01-\x08]", head):
        raise InputError(f"{source.name} is not a text table or a spreadsheet. Save it as CSV or xlsx.")
    if "\r" in text:
        text = re.sub(r"(?<!\r)\r+\n|\r", "\n", text)
    return Decoded(text, tuple(notes))


def _unicode_encoding(raw: bytes) -> str | None:
    """The form of Unicode that the bytes are in, by their byte order mark or their pattern; or None."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return encoding
    # In UTF-16, every other byte of Latin text is zero.
    head = raw[:4000]
    even_zeros = head[0::2].count(0)
    odd_zeros = head[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(head) / 4 and min(even_zeros, odd_zeros) < len(head) / 40:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return "utf-8" if _is_valid(raw, "utf-8") else None


def _is_valid(raw: bytes, encoding: str) -> bool:
    try:
        raw.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _is_mostly_utf8(raw: bytes) -> bool:
    letter_count = len(_UTF8_LETTER.findall(raw))
    error_count = raw.decode("utf-8", "replace").count("\ufffd")
    return letter_count > 2 * error_count


def _as_cp1252(stray: re.Match[str]) -> str:
    return bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace")


def _guess_code_page(raw: bytes) -> str:
    """The likeliest code page of text that is not Unicode.

    Statistical detection needs words in another script; a few accents are better judged by how usual they are.
    """
    lines = [line for line in raw[:2_000_000].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:500])
    run_lengths = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    is_other_script = sum(length for length in run_lengths if length >= 3) > sum(run_lengths) / 2
    pages = sorted(_LATIN_PAGES, key=lambda page: _count_oddities(sample.decode(page, "replace")))
    if is_other_script and not _is_plainly_latin(sample, pages[0]):
        best = charset_normalizer.from_bytes(sample, cp_isolation=_OTHER_PAGES).best()
        if best is not None:
            return best.encoding
    return next((page for page in pages if _is_valid(raw, page)), "latin-1")


def _is_plainly_latin(sample: bytes, page: str) -> bool:
    """Whether each accented word has plain letters too, and all keep to one alphabet, as Czech in capitals does."""
    text = sample.decode(page, "replace")
    accented = [word for word in re.findall(r"[^\W\d]+", text) if not word.isascii()]
    return not _count_oddities(text) and all(re.search("[A-Za-z]", word) for word in accented)


def _count_oddities(text: str) -> float:
    """How unlike a language the text is: by letters that no one alphabet has, and by what stands inside its words.

    Names from a second language count a little, and characters of none in full.
    """
    counts = Counter(letter.lower() for letter in text if not letter.isascii() and letter not in _USUAL_SIGNS)
    in_best = max(sum(counts[letter] for letter in alphabet) for alphabet in _ALPHABETS)
    in_any = sum(counts[letter] for letter in set("".join(_ALPHABETS)))
    changes_of_case = re.findall(r"[a-z][À-ÞŒŠŽ]|[A-Z][à-ÿœšž][A-Z]|[A-Z]{2}[à-ÿœšž]", text)
    signs_in_words = re.findall(
        r"[²³°±‰–—“”][a-z]{2}|[A-Za-z][²³±‰–—“”€][A-Za-z]|[A-Z]{2}[±‰–—“”€]|[A-Z]µ[A-RT-Z]", text
    )
    return counts.total() - in_any + (in_any - in_best) / 4 + len(changes_of_case) + len(signs_in_words)


def _code_page_note(name: str, encoding: str) -> Advice:
    advice = Advice(f"{name} is not Unicode, and was read as {encoding}. If accents look wrong, set data.encoding.")
    offers = [Offer(f"Read it as {page}", {"data.encoding": page}) for page in _LATIN_PAGES[:2] if page != encoding]
    return advice.offering(*offers)
