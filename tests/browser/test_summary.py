import re

import docx
import pypdf
from playwright.sync_api import expect

from tests.browser.studies import WETLAND, expected_sentence


def test_summary_present_and_the_documents(serve, visit, tmp_path):
    study = WETLAND.edit(
        {"area.cell": 900, "change.regions": None, "design": None, "time": {}, "exceedance.simulations": 60}
    )
    visitor, sentence = visit(serve(study).url), expected_sentence(study, 500)
    page, cards = visitor.page, visitor.page.locator("[class*=card-]:visible")
    visitor.tab("Summary")
    expect(visitor.answer).to_have_text(sentence)
    expect(cards).to_have_count(7)
    assert visitor.answer.bounding_box()["width"] > 200
    expect(page.locator(".card-area .sg-badge")).to_have_text(re.compile("Firm|Approximate"))
    name = visitor.model("summary found map", "m._names[0]")
    assert f"(at site {name['name']})" in page.locator(".card-found details").text_content()
    assert name["hidden"] == 0
    visitor.press("Sections and comments")
    visitor.type("Comment: how much, and where", "Ours & µ")
    visitor.switch("What changed")
    expect(cards).to_have_count(6)
    first, *others = (own.extract_text() for own in pypdf.PdfReader(visitor.download("PDF", tmp_path)).pages)
    assert sentence in " ".join(first.split())
    paragraphs = [own.text for own in docx.Document(visitor.download("Word", tmp_path)).paragraphs]
    assert {sentence, "Ours & µ"} < set(paragraphs)
    assert "What changed?" not in "".join(paragraphs + others)
    report = visitor.download("Report", tmp_path)

    visitor.press("Present")
    expect(cards).to_have_count(1)
    expect(visitor.answer).to_have_text(sentence)
    visitor.until("summary probability", "m.inner_height > 450")
    for key in ("ArrowRight",) * 4 + ("ArrowLeft",):
        page.keyboard.press(key)
    expect(visitor.text("slide")).to_contain_text("4 of 7")  # what is new has a slide too
    expect(visitor.text("card-time")).to_be_visible()
    page.keyboard.press("Escape")
    expect(cards).to_have_count(6)
    visitor.resize(390, 844)
    assert visitor.too_wide() == []
    visitor.press("Present")
    expect(visitor.answer).to_be_in_viewport(ratio=1)
    visitor.until("summary probability", "m.inner_width > 280")

    reader = visit("about:blank", wait=False)
    reader.context.set_offline(True)
    reader.page.goto(report.as_uri())
    earlier, later = (label for label in reader.model("time mean series", "m.data.survey"))
    reader.until("time values", f"m.title.text.endsWith('{later}')")
    reader.grab("time survey", 0.0)
    reader.until("time values", f"m.title.text.endsWith('{earlier}')")
    reader.page.emulate_media(media="print")
    expect(reader.page.locator(".noUi-base:visible")).to_have_count(0)
