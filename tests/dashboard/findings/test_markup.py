from dashboard.findings import markup


def test_markup_escapes_everything_it_is_given():
    text = "<img src=x>"
    parts = [markup.answer(text), markup.text(text), markup.hint(text), markup.title(text), markup.error(text)]
    for html in (*parts, markup.bullets([text]), markup.warnings([text]), markup.table([text], [[text]])):
        assert "<img" not in html
        assert "&lt;img" in html
