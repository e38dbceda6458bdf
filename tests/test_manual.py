"""The manual's links lead somewhere, and its first hour works as it is written."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import packbench

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https:)([^)]+)\)", page.read_text(encoding="utf-8")):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_first_hour(tmp_path):
    text = (ROOT / "docs" / "first-hour.md").read_text(encoding="utf-8")
    for name, content in re.findall(r"Save this[^`]*`([^`]+)`.*?```\w+\n(.*?)```", text, re.DOTALL):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    script = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)).replace("\\\n", "")
    for line in script.splitlines():
        command = [sys.executable, "-P", "-m", *shlex.split(line)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
    assert "cutting/exact is best" in done.stdout
    runs = packbench.results(tmp_path / "results" / "bars")
    assert (len(runs), set(runs["instance_set"])) == (4 * 23 * 3, {"shop", "cutting/paper"})
