import pandas as pd
from playwright.sync_api import expect

from dashboard.state.examples import example
from tests.support import DATA

RESULTS = pd.read_csv(DATA / "groundwater/results.csv", dtype=str)


def next_quarter():
    """The last round again, as another laboratory would send it: wide, in mg/l, and without coordinates.

    The cleanest well is now over the limit, one well is misspelt, and one result of the round before is corrected.
    """
    last = RESULTS[RESULTS["Sample date"] >= "2024-10"].drop_duplicates(["Well", "Analyte"])
    benzene = RESULTS[RESULTS.Analyte == "Benzene"]
    well = benzene.Result.str.lstrip("<").astype(float).groupby(benzene.Well).max().idxmin()

    def in_milligrams(cell):
        return cell[: cell.startswith("<")] + f"{float(cell.lstrip('<')) / 1000:.10f}".rstrip("0")

    table = last.pivot(index="Well", columns="Analyte", values="Result")
    table[["Benzene", "MTBE"]] = table[["Benzene", "MTBE"]].map(in_milligrams)
    corrected = table.loc[[well]].assign(Nitrate="3.21", Sampled=last[last.Well == well]["Sample date"].iloc[0])
    table.loc[well, "Benzene"] = "0.012"
    table = pd.concat([table.assign(Sampled="2025-02-17"), corrected]).rename(index={"MW-07": "MW7"})
    headers = {name: f"{name.upper()} (mg/l)" for name in ("Benzene", "MTBE", "Nitrate")}
    return table.rename(columns=headers).rename_axis("Borehole"), well, len(benzene)


def test_a_quarter_is_added_to_the_groundwater_example_and_taken_out_again(serve, visit, tmp_path):
    table, well, before = next_quarter()
    wells = len(table) - 1
    quarters = pd.to_datetime(RESULTS["Sample date"]).dt.to_period("Q").nunique()
    table.to_csv(tmp_path / "q1.csv")
    visitor = visit(serve(example("groundwater").edit({"area.cell": 20})).url)
    visitor.tab("Data")
    visitor.upload("Load samples", tmp_path / "q1.csv")
    brought = f"q1.csv: {3 * wells} new results, 1 revision and 2 repeats (counted once)."
    expect(visitor.text("delivery-question")).to_contain_text(brought)
    visitor.press("Add to this study")
    expect(visitor.text("notes")).to_contain_text(
        "'MW7', which the study does not know. The nearest known name is 'MW-07'"
    )
    visitor.press("MW7 is MW-07")
    expect(visitor.answer).to_contain_text(f"{before + wells:,} samples of Benzene in {quarters + 1} surveys")
    expect(visitor.text("deliveries").locator("tbody tr")).to_contain_text([well])
    expect(visitor.text("deliveries")).to_contain_text("3.21 mg/L")

    visitor.page.reload()
    visitor.settle()
    visitor.tab("Summary")
    expect(visitor.text("news")).to_contain_text("in 2024-Q4 and 2025-Q1 (q1.csv)")
    expect(visitor.text("news")).to_contain_text(f"Benzene at {well}, 12 µg/L (limit 5)")

    visitor.tab("Data")
    visitor.press("Take q1.csv out")
    expect(visitor.answer).to_contain_text(f"{before:,} samples of Benzene in {quarters} surveys")
