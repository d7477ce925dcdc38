import re

from dashboard.findings import glossary, markup
from tests.support import run_of


def terms(html):
    return re.findall(r'class="sg-term"[^>]*>([^<]*)<', str(html))


def test_every_term_is_found_by_its_name_and_no_other_takes_it():
    with glossary.explaining(frozenset()):
        found = [next(term for _, term in glossary.pieces(own.name) if term) for own in glossary.TERMS]
    assert found == list(glossary.TERMS)


def test_a_term_is_explained_once_and_words_stay_text():
    words = "<b>Kriging</b> needs a variogram, and kriging windowsills a range of it."
    with glossary.explaining(frozenset()):
        html = markup.text(words)
    assert terms(html) == ["Kriging", "variogram"]
    assert "<b>" not in html
    assert html.striptags() == words


def test_the_users_own_words_are_never_explained(tmp_path):
    table = "site,x,y,zinc,sill_depth (cm)\nNugget Creek,0,0,1,2\nB,1,1,2,3\n"
    with glossary.explaining(glossary.own_words(run_of(tmp_path, table, title="Trend survey"))):
        html = markup.text("Trend survey: at Nugget Creek, sill depth has no nugget, and a median.")
        cells = markup.table(("", "Variance"), [("Nugget Creek", 1), ("Range", 2)])
    assert terms(html) == ["nugget", "median"]
    assert terms(cells) == ["Variance", "Range"]
