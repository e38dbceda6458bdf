import base64
import re
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest

import packbench

NAMES = ["<script>alert(1)</script>", '=SUM(A1) & "q"', "_a_b $x^2$ 5%|", "ตัวแก้ปัญหา"]


def test_the_cutting_papers_table_gives_its_statistics(mirror, tmp_path):
    source = mirror.parent / "reference" / "cutting-paper-results.csv"
    if not source.exists():
        pytest.skip("the cutting paper's table of results is absent")
    page = packbench.report(source, tmp_path).page.read_text()
    assert "Friedman: χ² = 42.14, p = 1.6e-08" in page
    anova = pd.read_csv(tmp_path / "tables" / "anova.csv", index_col="measure")
    assert list(anova.loc["objective"]) == pytest.approx([0.0118, 0.9997], abs=5e-5)
    assert list(anova.loc["seconds"]) == pytest.approx([5.166, 0.00083], rel=5e-3)
    apart = pd.read_csv(tmp_path / "tables" / "tukey.csv").query("p < 0.05")
    assert list(apart["measure"]) == ["seconds"] * 4
    assert ((apart["solver"] == "mip") | (apart["against"] == "mip")).all()
    assert (round(apart["p"].min(), 4), round(apart["p"].max(), 4)) == (0.0038, 0.0053)


@pytest.fixture
def awkward(table, tmp_path):
    objectives = {name: [100 + 4 * n + i for i in range(7)] for n, name in enumerate(NAMES)}
    return packbench.report(table(objectives), tmp_path / "report").page


def test_names_stay_text_in_every_form(awkward):
    page, tables = awkward.read_text(), awkward.parent / "tables"
    assert page.count("<script>") == 1
    charts = [base64.b64decode(each) for each in re.findall(r"base64,([^\"]+)", page)]
    assert len(charts) == 4
    for chart in charts[1:]:
        assert set(NAMES) <= set(ElementTree.fromstring(chart).itertext())
    written = list(pd.read_csv(tables / "standings.csv")["solver"])
    assert written == [NAMES[0], f"'{NAMES[1]}", *NAMES[2:]]
    latex = (tables / "standings.tex").read_text()
    assert r"\_a\_b \$x\textasciicircum{}2\$ 5\%\textbar{}" in latex
    assert r"=SUM(A1) \& \texttt{\char34}q" in latex
    assert r"| \<script\>alert(1)\</script\> |" in (tables / "standings.md").read_text()


def test_the_page_works_offline_in_a_browser(awkward, browser):
    surprises = []
    browser.on("dialog", lambda dialog: (surprises.append(dialog.message), dialog.dismiss()))
    browser.on("console", lambda message: surprises.append(message.text))
    browser.on("request", lambda r: r.url.startswith(("file:", "data:")) or surprises.append(r.url))
    browser.goto(awkward.as_uri())
    assert browser.inner_text(".answer").startswith(f"{NAMES[0]} is first, 3.88 points")
    assert browser.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 4
    standings = browser.locator("table[data-name=standings]")
    for expected in (NAMES, NAMES[::-1]):  # By number: 11.6 is more than 3.9.
        standings.get_by_text("mean gap %").click()
        assert standings.locator("td:first-child").all_inner_texts() == expected
    assert surprises == []


@pytest.mark.parametrize(
    "objectives",
    [{"a": [1]}, {"a": [1, 2], "b": [1, 2], "c": [1, 2]}, {"a": [None, None], "b": [None, None]}],
)
def test_results_with_nothing_to_compare_give_a_page(table, cli, objectives, tmp_path):
    status, out, _ = cli("report", table(objectives), "--out", tmp_path / "out")
    page = re.sub(r'base64,[^"]+', "", (tmp_path / "out" / "index.html").read_text())
    assert status == 0
    assert out.split("\n\n")[-2] in page
    assert not re.search(r"\b(nan|inf)\b", page)


def test_an_empty_result_folder_gives_a_message(cli, tmp_path):
    (tmp_path / "runs").mkdir()
    status, _, err = cli("report", tmp_path)
    assert (status, "it holds no runs yet" in err) == (2, True)


@pytest.mark.usefixtures("ray", "floors")
def test_several_folders_are_compared_with_maps_pictures_and_failures():
    words = ["experiment=toy", "tracking=none", "report=false"]
    packbench.run(words, "solver=toy/descend", "solver.excess=0,1", "solver.noise=0,9", out="a")
    packbench.run(words, "solver=toy/rogue", out="b")
    page = packbench.report(["a", "b"], "both").page.read_text()
    for title in ("Gap against time", "Parameters of toy/descend", "The best solution on each"):
        assert title in page
    assert "ZeroDivisionError: on purpose" in Path("both/tables/failures.csv").read_text()
    assert pd.read_csv("both/tables/standings.csv")["solver"].iloc[-1] == "toy/rogue"
