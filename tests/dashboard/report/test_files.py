"""The three forms are read back by other libraries, and held to the results of core."""

import io
import json
import re
from html import unescape

import docx
import numpy as np
import pandas as pd
import pypdf
import pytest
from matplotlib import image
from matplotlib.figure import Figure
from PIL import Image

import core
from core.settings.report import Report
from core.study.results.results import collect
from core.study.results.writing import planned_files
from core.study.run import Run
from dashboard.cli import main
from dashboard.findings.doubts import CAUSES
from dashboard.report import content
from dashboard.report.files import report_files
from dashboard.report.finding import Badge
from dashboard.report.formats.pdf import pdf
from dashboard.report.formats.word import word
from dashboard.report.paper.drawing import Drawing
from tests.support import MEUSE, ROOT, run_of

FORMS = "html", "pdf", "docx"
OWN = "<b>Zn</b> & $x^$ {a} µ é Ж"


def text_of(form, file):
    if form == "html":
        body = re.sub(r"(?s)<(script|style).*?</\1>", "", file.decode())
        words = unescape(re.sub(r"<[^>]*>", " ", re.sub(r"</?b>", "", body)))
    elif form == "pdf":
        words = " ".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(file)).pages)
    else:
        paragraphs = docx.Document(io.BytesIO(file)).element.xpath("//w:p")
        words = " ".join("".join(text.text for text in own.xpath(".//w:t")) for own in paragraphs)
    return " ".join(words.split())


def written(run, forms=FORMS):
    results = collect(run)
    files = report_files(run, results, forms)
    return results, files, {form: text_of(form, files[f"report.{form}"]) for form in forms}


def numbers(pattern, words):
    found = re.search(pattern.replace("#", r"(−?[\d,]+(?:\.\d+)?)"), words)
    assert found, (pattern, words)
    return [float(own.replace(",", "").replace("−", "-")) for own in found.groups()]


def network(count=36, years=range(2018, 2023)):
    """Simulated wells, high in the north-west. All fall but W00, which rises."""
    random = np.random.default_rng(1)
    x, y = random.uniform(0, 1000, (2, count))
    level = 3 + 2 * np.exp(-((x - 100) ** 2 + (y - 900) ** 2) / 3e5)
    slope = np.where(np.arange(count) == 0, 0.2, -0.15)
    wells = {"well": [f"W{number:02}" for number in range(count)], "x": x, "y": y}
    return pd.concat(
        pd.DataFrame(wells | {"year": year, "zinc": np.exp(level + slope * step + random.normal(0, 0.03, count))})
        for step, year in enumerate(years)
    )


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    Image.new("RGBA", (60, 30), "teal").save(folder / "logo.png")
    halves = [
        {"type": "Feature", "properties": {"name": name}}
        | {"geometry": {"type": "Polygon", "coordinates": [[[a, 0], [b, 0], [b, 1000], [a, 1000], [a, 0]]]}}
        for name, a, b in ((f"West {OWN}", 0, 500), ("East", 500, 1000))
    ]
    (folder / "zones.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": halves}))
    data = {"label": OWN, "unit": "µg/L", "survey": "year", "site": "well", "transform": "log"}
    report = {"author": f"By {OWN}", "date": "1 May 2023", "logo": "logo.png", "paper": "letter"}
    run = run_of(
        folder, network(), data, title=f"Title {OWN}", notes="A\x00note", model={}, change={}, time={},
        area={"cell": 60, "zones": {"file": "zones.geojson"}}, exceedance={"thresholds": [25], "simulations": 60},
        design={"sites": 5, "cost_per_site": 1250}, report=report | {"comments": {"area": f"Comment {OWN}"}},
    )  # fmt: skip
    return run, *written(run)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_has_the_numbers_of_core(whole, form):
    _, results, _, texts = whole
    summary, words, sites = results.summary, texts[form], results.tables["design"]
    area, course = summary["exceedance"][0], summary["time"]["exceedance"][0]["area_km2"]

    def hectares(own):
        return [100 * own["area_km2"], *(100 * end for end in own["area_km2_interval"])]

    def close(values):
        return pytest.approx(list(values), rel=0.05, abs=0.05)  # the most that an interval lets them be rounded

    assert numbers(r"is over 25 µg/L on # ha \(# to #\)", words) == close(hectares(area))
    assert numbers(r"East 25 # # to #", words) == close(hectares(area["zones"]["East"]))
    assert numbers(r"Whole area 25 .*?% # \(# to #\)", words) == close([area["mean"], *area["mean_interval"]])
    means = summary["change"]["mean_before"], summary["change"]["mean_after"]
    assert numbers(r"Whole area # \([^)]*\) # \(", words) == close(means)
    assert numbers(r"very likely fell from 2021 to 2022: by # µg/L", words) == close([means[0] - means[1]])
    assert numbers(r"from # ha \(.*?\) in 2018 to # ha", words) == close(100 * course["values"][i] for i in (0, -1))
    assert numbers(r"N005 # #", words) == pytest.approx([sites.x[4], sites.y[4]], abs=0.051)
    assert numbers(r"the survey costs #", words) == [summary["design"]["cost"]] == [6250]
    assert summary["time"]["sites"]["rising"] == ["W00"]
    assert "1 of 36 wells is rising (W00)" in words
    for kind in ("Figure", "Table"):
        labels = list(map(int, re.findall(rf"{kind} (\d+)\. ", words)))
        assert labels == list(range(1, len(labels) + 1))
        assert len(labels) > 6


@pytest.mark.parametrize("form", FORMS)
def test_each_form_opens_with_cards_that_have_the_grades_and_numbers_of_core(whole, form):
    summary = whole[1].summary
    first = whole[3][form].split("How far to trust it")[0]
    area = summary["exceedance"][0]
    level = area["grade"]["level"].capitalize()
    assert numbers(rf"How much is over the limit\? ?{level} # ha ?over 25", first) == pytest.approx(
        [100 * area["area_km2"]], rel=0.05
    )
    assert re.search(rf"through time\? ?{summary['time']['grade']['level'].capitalize()} −", first)
    assert "ranged from" not in first


@pytest.mark.parametrize("form", FORMS)
def test_users_text_stays_text(whole, form):
    words = whole[3][form]
    assert [own for own in ("Title", "By", "Comment", "West", "In 2022,") if f"{own} {OWN}" not in words] == []
    assert "U+" not in words


def test_the_first_page_is_the_whole_story_and_advice_stays_in_the_appendix(whole):
    pages = pypdf.PdfReader(io.BytesIO(whole[2]["report.pdf"])).pages
    first = " ".join(pages[0].extract_text().split())
    assert re.search("1 May 2023.*What is new.*Findings.*How much is over.*through time", first)
    assert re.search("through time.*How far to trust it.*What to do next.*6,250.*1\\. What is new", whole[3]["pdf"])
    assert (pages[0].mediabox.width, pages[0].mediabox.height) == (612, 792)
    assert len(pages[0].images) == 9  # the logo, five maps, and the bars of the three cards that have an interval
    assert all(f"Page {number}" in page.extract_text() for number, page in enumerate(pages, 1))
    body, appendix = whole[3]["pdf"].split("Appendix")
    assert not re.search(r"(?i)kriging|variogram|nugget|transform| tab\b|usable with care", body)
    cited = re.findall(r"\(([A-Z]\w+)[^()]*, (\d{4})\)", appendix.split("References")[0])
    listed = re.findall(r"(?:References|\.) ([A-Z]\w+), [A-Z]\.[^()]*\((\d{4})\)\.", appendix)
    assert set(cited) == set(listed) > {("Mann", "1945"), ("Cressie", "1993")}
    assert "Box and Cox" not in appendix, "the study names its scale"


def test_the_word_file_has_real_headings_and_tables_and_both_documents_repeat(whole):
    run, results, files, _ = whole
    file = docx.Document(io.BytesIO(files["report.docx"]))
    headings = [own.text for own in file.paragraphs if own.style.name == "Heading 1"]
    assert headings[1:5] == ["Findings", "1. What is new?", "2. What was found?", "3. How much is over the limit?"]
    first_columns = [{cell.text for cell in table.columns[0].cells} for table in file.tables]
    assert any({"Whole area", "East", f"West {OWN}"} < cells for cells in first_columns)
    short = run.edit({"report.sections": ["change"]})
    again = [report_files(short, results, ["pdf", "docx"]) for _ in range(2)]
    assert again[0] == again[1]
    words = text_of("docx", again[0]["report.docx"])
    assert ("1. What changed?" in words, "over 25" in words, "Comment" in words, "Methods" in words) == (1, 0, 0, 0)


def test_a_saved_study_carries_the_logo_and_a_bad_one_is_refused_before_the_work(whole, tmp_path, capsys):
    core.save_study(whole[0].study, tmp_path / "a.sawgrass")
    study = core.load_study(tmp_path / "a.sawgrass")
    assert Image.open(study.folder / study.report.logo).size == (60, 30)
    core.save_study(study.edit({"report.logo": study.data.file}), tmp_path / "b.sawgrass")
    assert main(["run", str(tmp_path / "b.sawgrass"), "--out", str(tmp_path / "out")]) == 2
    assert "samples.csv (report.logo) is not a picture" in capsys.readouterr().err


def test_the_command_writes_both_documents_and_the_pdf_says_which_script_it_lacks(tmp_path):
    run = run_of(tmp_path, network(years=[2020]), title="水 שלום", notes="word " * 3000)
    (tmp_path / "study.toml").write_text(run.study.to_toml(), "utf-8")
    command = ["run", str(tmp_path / "study.toml"), "--out", str(out := tmp_path / "out"), "--pdf", "--docx"]
    out.mkdir()
    (out / "report.docx").write_text("my own")
    assert main(command) == 2
    assert main([*command, "--force"]) == 0
    assert {path.name for path in out.iterdir()} <= planned_files(run.study, True, ["pdf", "docx"])
    texts = {form: text_of(form, (out / f"report.{form}").read_bytes()) for form in FORMS}
    assert ("水 שלום" in texts["html"], "水 שלום" in texts["docx"]) == (True, True)
    assert re.search(
        r"\[U\+6C34\] \[U\+05E9\].*cannot print some of the text \(Chinese characters, Hebrew\)", texts["pdf"]
    )
    assert texts["pdf"].count("word") == 3000


def grades_in_words(words):
    """The level of each answer that the statement of trust names."""
    statement = re.search("How far to trust it (.*?) (What would help|Why):", words)[1]
    levels = {"Firm": "firm", "Only approximate": "approximate", "Not supported by the data": "not supported"}
    names = {"map": "the map's detail", "area": "the area that is", "mean": "the mean"}
    names |= {"change": "the change", "time": "the course through time"}
    lines = re.findall(rf"({'|'.join(levels)}): ([^.]*)\.", statement)
    return statement, {key: levels[label] for label, listed in lines for key, name in names.items() if name in listed}


def assert_same_grades(summary, words):
    grades = {"map": summary["model"]["grade"], "mean": summary["exceedance"][0]["mean_grade"]}
    grades |= {"area": summary["exceedance"][0]["grade"]}
    grades |= {key: summary[key]["grade"] for key in ("change", "time") if key in summary}
    grades = {key: grade for key, grade in grades.items() if grade}
    statement, levels = grades_in_words(words)
    assert levels == {key: grade["level"] for key, grade in grades.items()}
    for grade in grades.values():
        assert bool(grade["causes"]) == (grade["level"] != "firm")
        assert all(CAUSES[cause].reason in statement.lower() for cause in grade["causes"][:1])
    return set(levels.values())


def test_the_results_hold_the_grades_of_the_report(whole):
    assert_same_grades(whole[1].summary, whole[3]["html"])


def test_answers_of_one_study_can_differ_in_grade():
    """Meuse has a few extreme errors. They bear on the map and the mean, but not on an area that is anchored."""
    settings = {"data.value": "zinc", "data.transform": "log", "area.cell": 100, "dependence": None}
    study = core.new_study(MEUSE[["x", "y", "zinc"]], settings)
    results, _, texts = written(Run(study.edit({"exceedance": {"thresholds": [500], "simulations": 60}})), ["html"])
    area = results.summary["exceedance"][0]
    assert area["grade"] == {"level": "firm", "causes": []}
    assert area["mean_grade"] == results.summary["model"]["grade"] == {"level": "approximate", "causes": ["extremes"]}
    assert assert_same_grades(results.summary, texts["html"]) == {"firm", "approximate"}


def long_text(name, length, filler):
    """Text of that length which begins and ends with words of its own."""
    start, end = f"{name}Begins", f"{name}Ends"
    return start + (filler * length)[: length - len(start) - len(end)] + end


def blank(_width, _height):
    return Figure(figsize=(3, 3))


@pytest.mark.slow
@pytest.mark.parametrize("filler", ["W", "Wide words ", "W\n", "水"], ids=["unbroken", "words", "lines", "codes"])
def test_text_of_any_length_stays_on_the_pages_and_is_whole_or_said_to_be_cut(filler):
    names = "title", "byline", "notes", "finding", "step", "section", "comment", "table", "figure", "code"
    texts = {name: long_text(name, 1500 if filler in ("W\n", "水") else 13_000, filler) for name in names}
    cell = long_text("cell", 700, filler)
    blocks = (
        content.Prose(texts["comment"], "comment"),
        content.TextTable(texts["table"], (cell,) * 8, ((cell,) * 8,) * 2, label="Table 1"),
        content.Figure(texts["figure"], Drawing(blank), "Figure 2"),
        content.Prose(texts["code"], "code"),
    )
    Image.new("RGB", (60, 30)).save(logo := io.BytesIO(), "png")
    small_map = content.Figure("A map.", Drawing(blank))
    card = content.PaperCard(
        question="Where?", badge=Badge("Firm", "#00775a"), sentence=texts["finding"], figure=small_map
    )
    document = content.Document(
        title=texts["title"],
        byline=texts["byline"],
        author=texts["byline"],
        logo=logo.getvalue(),
        opening=(content.Prose(texts["notes"]),),
        cards=(card,),
        closing=((content.Prose(texts["step"]),), (content.Prose("The other column."),)),
        small_print=content.Prose("The end of the first page."),
        sections=(content.Section(texts["section"], blocks),),
        paper=content.PAPERS["letter"],
    )
    written_pdf = pdf(document)
    printed = re.sub(r"titleBegins[^…]{0,80}… Page \d+|\s", "", text_of("pdf", written_pdf))
    in_word = text_of("docx", word(document)).replace(" ", "")
    for name, text in texts.items():
        bare = "".join(text.split())
        assert bare.replace("水", "[U+6C34]") in printed, name
        assert bare in in_word, name
    assert printed.count("cellBegins") == printed.count("(cutshort)") >= 24
    assert in_word.count("cellEnds") == 24
    assert not docx.Document(io.BytesIO(word(document))).element.xpath("//w:cantSplit"), "Word would hide the rest"


@pytest.mark.slow
@pytest.mark.parametrize("filler", ["W", "水\n"], ids=["unbroken", "lines of codes"])
def test_every_text_of_a_study_may_be_long(tmp_path, filler):
    lengths = {"title": 2000, "notes": 2000, "credit": 2000, "author": 300, "date": 100, "comment": 2000}
    lengths |= {"zone": 700, "site": 700, "label": 700}
    texts = {name: long_text(name, length, filler) for name, length in lengths.items()}
    square = {"type": "Polygon", "coordinates": [[[0, 0], [500, 0], [500, 1000], [0, 1000], [0, 0]]]}
    zone = {"type": "Feature", "properties": {"name": texts["zone"]}, "geometry": square}
    (tmp_path / "zones.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [zone]}))
    settings = {name: texts[name] for name in ("title", "notes", "credit")} | {
        "data.value": "zinc",
        "data.site": "well",
        "data.crs": "local",
        "data.label": texts["label"],
        "data.transform": "log",
        "area": {"cell": 100, "zones": {"file": str(tmp_path / "zones.geojson")}},
        "exceedance": {"thresholds": [25], "simulations": 40},
        "report": {"author": texts["author"], "date": texts["date"], "comments": {"area": texts["comment"]}},
    }
    table = network(years=[2020])
    table.loc[table.zinc.idxmax(), "well"] = texts["site"]
    for form, words in written(Run(core.new_study(table, settings).edit({"dependence": None})))[2].items():
        bare = words.replace(" ", "")
        lost = [name for name in texts if f"{name}Ends" not in bare]
        assert lost == (["zone"] if form == "pdf" else []), form
        assert form != "pdf" or re.search(r"zoneBegins[^…]*…\(cutshort\)", bare)


def test_a_comment_reaches_the_report_though_the_study_does_not_answer_its_question():
    comments = {section: f"Mine on {section}." for section in Report().sections}
    study = core.new_study(network(years=[2020]), {"data.value": "zinc", "report.comments": comments})
    bare = study.edit(dict.fromkeys(["model", "dependence", "exceedance", "explore"]) | {"time": {}})
    results, _, texts = written(Run(bare), ["html"])
    assert [comment for comment in comments.values() if comment not in texts["html"]] == []
    assert "What changed? The study has no result for this question. Mine on change." in texts["html"]
    assert not any("report.comments" in warning for warning in results.summary["warnings"])


def test_an_answer_that_the_data_do_not_support_is_no_headline(tmp_path):
    table = network(12, [2020])
    run = run_of(tmp_path, table, area={"cell": 80}, exceedance={"thresholds": [40], "simulations": 40})
    results, _, texts = written(run, ["html"])
    assert results.summary["validation"]["verdict"]["level"] == "not supported"
    assert assert_same_grades(results.summary, texts["html"]) == {"not supported"}
    body = texts["html"].split("Appendix")[0]
    assert "The data cannot say on how much of the area zinc is over 40." in body
    assert numbers("Of the # samples of 2020 that can be judged, # w", body) == [12, (table.zinc > 40).sum()]
    assert re.search("Not supported by the data: the area.*Few places were sampled.*30 places or more", body)
    assert not re.search(r"\d ha\b|chance", body)


def test_a_limit_that_nobody_set_is_called_an_example_and_the_map_is_the_right_way_up(tmp_path):
    run = run_of(tmp_path, network(80, [2020]), area={"cell": 40}, exceedance={"simulations": 40})
    files = report_files(run, collect(run))
    first = text_of("html", files["report.html"]).split("1. What was found?")[0]
    assert re.search("Findings .*The mean of zinc.*north-west.*is only an example.*Settle the limit", first)
    pixels = image.imread(io.BytesIO(files["prediction.png"]))
    rows, columns = np.nonzero((pixels[..., 0] > 0.9) & (pixels[..., 1] > 0.85) & (pixels[..., 2] < 0.2))  # the highest
    assert np.median(rows) < 0.3 * pixels.shape[0]
    assert np.median(columns) < 0.3 * pixels.shape[1]


def test_every_cause_of_doubt_has_words_for_a_manager():
    names = "predict/verdict.py", "study/results/grade.py", "study/weighted/answer.py"
    verdict, grade, weighted = ((ROOT / "core" / name).read_text("utf-8") for name in names)
    causes = re.findall(r'Concern\.of\(\s*"([a-z-]+)"', verdict) + re.findall(r'\["([a-z ]+)"\]', grade)
    causes += re.findall(r'\("([a-z ]+)", \*grade\.causes', grade)
    causes += re.findall(r'causes\.append\("([a-z ]+)"', weighted)
    stages = "".join(path.read_text("utf-8") for path in (ROOT / "core/study").rglob("*.py"))
    causes += re.findall(r'Grade\([^(]+, \("([a-z ]+)",', stages) + re.findall(r'with_doubt\(.*, "([a-z ]+)"\)', stages)
    causes += re.findall(r'Doubt\(\s*"([a-z ]+)"', stages)
    assert set(causes) == set(CAUSES)
