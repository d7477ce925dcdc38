"""Every code in a column of flags has a meaning, or is asked about."""

import numpy as np
import pytest

from core.io.notation.flags import read_flag
from tests.core.ingest.laboratory import BELOW, LEAD, PLACES, assert_lead, flags, read, saved

TWO_CODES = np.where(BELOW, np.resize(["Q", "D"], 20), "")


def questions(samples):
    return [note for note in samples.notes if "mean?" in note]


@pytest.mark.parametrize(
    ("columns", "button"),
    [
        ({"Lead": LEAD, "Flag": flags("K")}, "'K': non-detect"),
        ({"Flag": TWO_CODES, "LOD": 15, "Lead": LEAD}, "'Q', 'D': non-detect"),
        ({"Lead": LEAD, "Flag code": flags(10, 1)}, "'10': non-detect"),
        ({"Lead": LEAD, "Vlag": flags("sporen")}, "'sporen': non-detect"),
        ({"Lead": np.char.add(LEAD.astype(str), flags(" K"))}, "'K': non-detect"),
        ({"Lead": LEAD, "Uwagi": flags("pg")}, "'pg': non-detect"),
    ],
)
def test_a_code_whose_results_look_like_limits_is_one_click_from_a_non_detect(tmp_path, columns, button):
    path = saved(tmp_path, PLACES | columns)
    unanswered = read(path)
    assert_lead(unanswered, censored=False)
    first_offer = next(offer for note in unanswered.notes for offer in getattr(note, "offers", ()))
    assert sorted(first_offer.label) == sorted(button)
    assert_lead(read(path, first_offer.label))


def test_an_unknown_code_changes_nothing_until_it_is_answered(tmp_path):
    path = saved(tmp_path, PLACES | {"Lead": LEAD, "Qualifier": ["FR", "J;FR", "RP", *[""] * 17]})
    unanswered = read(path)
    assert_lead(unanswered, censored=False)
    assert "'FR' (2 rows), 'RP' (1 row)" in questions(unanswered)[0]
    assert "'FR': rejected (drops 2 rows)" in [offer.label for offer in questions(unanswered)[0].offers]

    answered = read(path, flags={"fr": "rejected", "RP": "above"})
    assert answered.value.tolist() == LEAD[2:].tolist()
    assert answered.above.tolist() == [True] + [False] * 17
    assert not questions(answered)
    told = {use.code: (use.answer, use.source) for use in answered.account.codes}
    assert told == {"FR": ("rejected", "study"), "RP": ("above", "study"), "J": ("detected", "convention")}


def test_an_answer_overrules_the_usual_meaning_but_not_a_yes_or_no(tmp_path):
    path = saved(tmp_path, PLACES | {"Lead": LEAD, "Detected": flags("N", "Y"), "Qual": ["R", *[""] * 19]})
    assert_lead(read(path, flags={"R": "detected", "N": "detected"}))


def test_an_answered_non_detect_keeps_the_limit_that_it_shows(tmp_path):
    path = saved(tmp_path, PLACES | {"Lead": LEAD, "Flag": flags("K"), "LOQ": 45, "LOD": 15})
    assert_lead(read(path, flags={"K": "non-detect"}))


@pytest.mark.parametrize(
    ("cell", "meaning"),
    [
        ("Résultat < au seuil de quantification", "unquantified"),
        ("Résultat > seuil de quantification et < au seuil de saturation", "kept"),
        ("Résultat > seuil de saturation", "above"),
        ("unter der Nachweisgrenze", "below"),
        ("inferior al límite de detección", "below"),
        ("não detectado", "below"),
        ("Detected Not Quantified", "unquantified"),
        ("Above Operating Range", "above"),
        ("Present Above Quantification Limit", "above"),
        ("> LOD", "kept"),
        ("FR", None),
        ("sampled below the weir", None),
    ],
)
def test_plain_words_need_no_question(cell, meaning):
    assert read_flag(cell) == meaning
