"""What a result is expressed on or as: dry or wet weight, 'as N' or 'as NO3'."""

import re
from functools import lru_cache

from core.io.notation.names import tidy, words
from core.io.notation.vocabulary import fits, says

_WEIGHTS = (("dry", "dry_weight", "dry"), ("wet", "wet_weight", "wet"), ("lipid", "lipid_weight", "lipid_weight"))
_SUBSTANCE = re.compile(r"(?i)caco3|hco3|[npcs]|no[23]|nh[34]|[ps]o4|p2o5|k2o|sio2|(?:no[23x]|nh[34])-n|po4-p|so4-s")
_LONGEST = 40


@lru_cache(maxsize=10_000)
def read_basis(text: str) -> str:
    """One spelling for 'dw' and 'dry weight', and for 'N' and 'as N'. '' for a text that names no basis."""
    text = tidy(text).strip("()[] ")
    if len(text) > _LONGEST:
        return ""
    for basis, weight, adjective in _WEIGHTS:
        if fits(words(text), f"{weight}|{adjective} basis_hint|weight?"):
            return basis
    first, _, rest = text.partition(" ")
    if rest and fits(words(first), "as") and re.fullmatch(r"[\w-]+", rest):
        return f"as {rest}"
    substance = text.removeprefix("as")
    return f"as {substance}" if _SUBSTANCE.fullmatch(substance) else ""


def same_basis(first: str, second: str) -> bool:
    """Whether two results of `read_basis` agree. NO3-N is as N, though it is not NH4-N."""
    shorter, longer = sorted((first.casefold(), second.casefold()), key=len)
    return shorter == longer or (shorter.startswith("as ") and longer.endswith(f"-{shorter[3:]}"))


def one_spelling_each(labels: list[str]) -> list[str]:
    """For each label, the first that names the same basis; or '' for one such as 'Unknown'."""
    bases = ["" if says(label, "unstated") else (read_basis(label) or label).casefold() for label in labels]
    stated = set(bases) - {""}
    if len(stated) == 2 and same_basis(*stated):
        bases = [basis and min(stated) for basis in bases]
    first_spelling = {"": ""}
    return [first_spelling.setdefault(basis, label) for basis, label in zip(bases, labels, strict=True)]


def are_plainly_bases(texts: list[str]) -> bool:
    """Whether a column's labels can be nothing else. 'Dry' may be a season, N a sample type, and NO3 an analyte."""
    in_capitals = {text.upper() for text in texts}
    has_both_weights = "DW" in in_capitals and not in_capitals.isdisjoint(("WW", "FW")) and len(in_capitals) <= 3
    has_ion_and_element = len(in_capitals) == 2 and any(f"{text}-{text[:1]}" in in_capitals for text in in_capitals)
    return has_both_weights or has_ion_and_element or sum(map(_is_plainly_basis, texts)) >= len(texts) / 2


def _is_plainly_basis(text: str) -> bool:
    basis = read_basis(text)
    if basis.startswith("as "):
        return bool(_SUBSTANCE.fullmatch(basis[3:])) and not _SUBSTANCE.fullmatch(text)
    is_in_capitals = len(text) <= 4 and text == text.upper()
    return bool(basis) and not is_in_capitals and not fits(words(text), "dry|wet")
