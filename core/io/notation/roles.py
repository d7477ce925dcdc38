"""What a header says that its column is for. The words are in vocabulary.toml; here is how they combine."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from core.io.notation.vocabulary import fits, header_words, without_links


@dataclass(frozen=True)
class _Forms:
    """The headers that name one role, as forms of the vocabulary."""

    usual: tuple[str, ...] = ()
    """Of the whole header, wherever it has its spaces."""
    suggestive: tuple[str, ...] = ()
    """Of any other header that suggests the role."""
    unless: str = ""
    """The concepts of which one word cancels that suggestion."""


_LIMIT_CODES = "detection_limit|quantitation_limit|detection_limit_hint|quantitation_limit_hint"
_LIMIT = (
    f"... {_LIMIT_CODES} ...",
    f"{_LIMIT_CODES} digit ...",
    "... limit ... detection|quantitation ...",
    "... detection|quantitation ... limit ...",
    "... detection level|limit ...",
    "... quantitation limit ...",
)
_SAMPLING = "sampling|of_sampling|monitoring"

ROLES = {
    "site": _Forms(
        usual=("monitoring? place naming?", "hole naming"),
        suggestive=("... place|place_hint naming|reference*", "... place of_sampling naming?", "hole"),
        unless="not_a_site|depth|height",
    ),
    "sample": _Forms(
        usual=("sample naming?", "bare_name"),
        suggestive=("... sample|sample_hint naming|reference", "naming sample"),
        unless="not_a_sample|link",
    ),
    "survey": _Forms(
        usual=("survey|year", f"{_SAMPLING} year|year_after_sampling", f"year {_SAMPLING}|sampled", "sampling survey"),
        suggestive=(f"{_SAMPLING} survey|event", "survey of_sampling"),
    ),
    "date": _Forms(
        usual=("sampling? date clock|sampled|of_sampling?", "date_alone of_sampling?"),
        suggestive=("... date|date_hint|sampled ...", "... date_alone of_sampling ..."),
    ),
    "other date": _Forms(suggestive=("... other_date ...",)),
    "time": _Forms(suggestive=("... clock|time|year word?",), unless="per"),
    "analyte": _Forms(
        usual=("analyte name?", "name analyte", "variable"),
        suggestive=("... analyte|analyte_hint ...",),
        unless="not_an_analyte|unit",
    ),
    "species": _Forms(usual=("species naming?", "naming species"), suggestive=("... species naming?",)),
    "abundance": _Forms(usual=("abundance",), suggestive=("... abundance ...",), unless="species|sample|place"),
    "fraction": _Forms(suggestive=("... fraction ...",)),
    "matrix": _Forms(suggestive=("... matrix ...", "matrix_alone"), unless="parent"),
    "basis": _Forms(usual=("method|result? basis naming?",), suggestive=("... basis|basis_hint ...",)),
    "sample type": _Forms(usual=("sample_type",), suggestive=("... sample|typed type ...",)),
    "replicate": _Forms(suggestive=("... replicate ...",)),
    "depth": _Forms(
        usual=("layer_end|depth_code",),
        suggestive=("... depth|depth_word|layer ...", "layer_end depth_unit", "depth_owner layer_end", "depth_hint"),
        unless="confidence",
    ),
    "height": _Forms(usual=("height_code",), suggestive=("... height ...",)),
    "result": _Forms(
        usual=("result|result_alone",),
        suggestive=("of_result|sample|number* result|result_hint of_result|after_result|of_sampling|number*",),
    ),
    "unit": _Forms(suggestive=("... unit ...",)),
    "qualifier": _Forms(
        usual=("flag_owner? flag|remark code?", "code flag|remark", "flag_alone|censored|detected"),
        suggestive=("... flag|flag_hint|censored|detected ...",),
    ),
    "limit": _Forms(
        usual=("method? limit_alone", "detection_limit|quantitation_limit"),
        suggestive=_LIMIT,
        unless="not_a_limit|type",
    ),
    "limit type": _Forms(
        suggestive=(
            "... detection|quantitation? limit type digit|serial_letter? ...",
            "... type limit ...",
            f"... {_LIMIT_CODES} digit? type ...",
        )
    ),
    "guideline": _Forms(
        usual=("limit_word",),
        suggestive=("... guideline ...", "... action action_level ...", "... legal legal_limit ..."),
    ),
    "design weight": _Forms(
        usual=("design|design_hint weight", "design_weight"),
        suggestive=("... design weight ...", "wgt of_wgt ..."),
    ),
    "weight": _Forms(
        usual=("adjusted|weight_owner? weight adjusted? digit*",),
        suggestive=("wgt ...", "... wgt"),
        unless="not_a_weight",
    ),
    "coordinate unit": _Forms(usual=("coordinate unit",)),
    "zone": _Forms(usual=("utm zone",), suggestive=("... zone ...",), unless="clock"),
}


def letters(header: str) -> str:
    """A header's words run together: 'samplingdate' from 'Sampling Date (UTC)'."""
    return "".join(header_words(header))


@lru_cache(maxsize=100_000)
def naming(role: str, header: str) -> int:
    """How plainly a header names a role: 2 for a usual name, 1 where its words suggest it, and else 0."""
    forms = ROLES[role]
    words = header_words(header)
    if fits(("".join(without_links(words)),), *forms.usual):
        return 2
    if not fits(words, *forms.suggestive):
        return 0
    # Dutch for a measured value ends as its words for guideline values do.
    is_result = role == "guideline" and fits(words, "of_result? result")
    is_cancelled = forms.unless and any(fits((word,), forms.unless) for word in words)
    return 0 if is_cancelled or is_result else 1


def is_usual_name(role: str, header: str) -> bool:
    """Whether a header is one of the usual names for a role, and does not merely suggest it."""
    return naming(role, header) == 2


def columns_for(role: str, headers: Sequence[str]) -> list[str]:
    """The headers that name `role`, the usual names first."""
    matching = [header for header in headers if naming(role, header)]
    return sorted(matching, key=lambda header: -naming(role, header))


def site_headers(headers: Sequence[str]) -> list[str]:
    """The headers that name a site, and then those that name a sample."""
    return list(dict.fromkeys(columns_for("site", headers) + columns_for("sample", headers)))


def is_named_after(header: str, role: str, value: str) -> bool:
    """Whether a header is the name of the column `value` joined to a name for `role`, as 'zincflag' is for 'zinc'."""
    stem = letters(value)
    if not stem:
        return False
    whole = letters(header)
    remainders = (whole.removeprefix(stem), whole.removesuffix(stem))
    return any(remainder != whole and naming(role, remainder) for remainder in remainders)


@lru_cache(maxsize=100_000)
def _axis_rank(header: str, long_names: str, short_names: str = "") -> int:
    """How plainly a header names an axis, from 1 (most) to 4; or 0 if it does not. The names are concepts."""
    words = header_words(header)
    text = "".join(words)[:40]
    beside = "beside_axis|coordinate|digit|utm_zone*"
    if fits((text,), f"{beside} {long_names}|{short_names} {beside}"):
        # "N" is more often nitrogen than northing, so it comes last.
        if text in ("e", "n"):
            return 4
        return 2 if text[:1] in ("e", "n") else 1
    has_long_name = any(fits((word,), f"{long_names} digit* hemisphere?") for word in words)
    if has_long_name and not fits(words, "... not_an_axis|error|unit ..."):
        return 3
    return 0


def _ranked_axes(headers: Sequence[str], long_names: str, short_names: str = "") -> dict[str, int]:
    """The headers that name an axis, with their ranks, the plainest first."""
    ranks = {header: _axis_rank(header, long_names, short_names) for header in headers}
    return {header: ranks[header] for header in sorted(headers, key=ranks.__getitem__) if ranks[header]}


def coordinate_pairs(headers: Sequence[str], prefer_degrees: bool = True) -> list[tuple[str, str]]:
    """The headers that could be x and y, the likeliest first."""
    longitudes = _ranked_axes(headers, "longitude")
    latitudes = _ranked_axes(headers, "latitude")
    eastings = _ranked_axes(headers, "easting", "x")
    northings = _ranked_axes(headers, "northing", "y")
    in_degrees = [(max(longitudes[x], latitudes[y], 2), x, y) for x, y in zip(longitudes, latitudes, strict=False)]
    on_grid = [(max(eastings[x], northings[y], 2), x, y) for x, y in zip(eastings, northings, strict=False)]
    # Ranks 1 and 2 count alike, and the sort is stable: so degrees lead unless the grid's names are far plainer.
    pairs = sorted(in_degrees + on_grid, key=lambda pair: pair[0]) if prefer_degrees else on_grid + in_degrees
    return [(x, y) for _, x, y in pairs if x != y]


def coordinate_columns(headers: Sequence[str], prefer_degrees: bool = True) -> tuple[str, str] | None:
    """The likeliest headers of x and y, if there are any."""
    return next(iter(coordinate_pairs(headers, prefer_degrees=prefer_degrees)), None)


def is_longitude(header: str) -> bool:
    return _axis_rank(header, "longitude") > 0


def is_latitude(header: str) -> bool:
    return _axis_rank(header, "latitude") > 0


def angle_named(word: str) -> int | None:
    """The axis that one word names: 0 for longitude, 1 for latitude, and else None."""
    if fits((word,), "longitude"):
        return 0
    return 1 if fits((word,), "latitude") else None
