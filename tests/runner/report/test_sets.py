"""Reports on several instance sets, their files, and the flags that narrow them."""

import shutil
import subprocess

import pandas as pd
import pytest

import packbench


@pytest.fixture
def two_sets(tmp_path):
    """`quick_1` wins each small instance, and `slow` each large one."""
    rows = [
        (f"{name}{number}", name, solver, 100 + (number + 1) * excess)
        for name, excesses in {"small": (0, 1, 3), "large": (2, 0, 3)}.items()
        for number in range(12)
        for solver, excess in zip(("quick_1", "slow", "5% & worse"), excesses, strict=True)
    ]
    table = pd.DataFrame(rows, columns=["instance", "set", "solver", "objective"])
    table.to_csv(tmp_path / "runs.csv", index=False)
    return tmp_path / "runs.csv"


def test_each_set_has_its_verdict_and_each_chart_its_files(two_sets, tmp_path):
    page = packbench.report(two_sets, tmp_path / "out").page.read_text()
    assert "quick_1 is best, 6.50 points of gap ahead of slow" in page
    assert "slow is best, 13.00 points of gap ahead of quick_1" in page
    figures = tmp_path / "out" / "figures"
    names = {each.stem for each in figures.glob("*.svg")}
    assert names == {each.stem for each in figures.glob("*.pdf")}
    assert "best-two" in names and any("set" in name for name in names)


def test_flags_narrow_and_rename(two_sets, cli, tmp_path):
    flags = ["--solvers", "quick*", "slow", "--sets", "large", "--rename", "slow=Thorough"]
    status, out, _ = cli("report", two_sets, "--out", tmp_path / "out", *flags)
    assert (status, "Thorough is best, 13.00 points" in out, "worse" in out) == (0, True, False)
    status, _, err = cli("report", two_sets, "--sets", "larg")
    assert (status, "'larg'" in err, "large" in err) == (2, True, True)


def test_a_stray_run_does_not_shrink_the_comparison(table, tmp_path):
    found = packbench.report(table({"a": [1] * 6, "b": [2] * 6, "stray": [1]}), tmp_path / "out")
    assert "6 wins, 0 ties and 0 losses on 6 instances" in found.answers[0]
    assert "Listed apart" in found.page.read_text()


def test_the_latex_tables_compile_with_their_best_values_in_bold(two_sets, tmp_path):
    tables = packbench.report(two_sets, tmp_path / "out").page.parent / "tables"
    assert r"\textbf{" in (tables / "gaps.tex").read_text()
    if not shutil.which("pdflatex"):
        pytest.skip("there is no pdflatex on PATH")
    body = "\n\n".join(rf"\input{{{each.name}}}" for each in sorted(tables.glob("*.tex")))
    document = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    (tables / "all.tex").write_text(document)
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "all.tex"]
    done = subprocess.run(command, cwd=tables, capture_output=True)
    assert done.returncode == 0, (tables / "all.log").read_text(errors="replace")[-2000:]
