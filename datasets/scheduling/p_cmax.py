"""Reads the two public P||Cmax layouts.

One has `p p_cmax JOBS MACHINES`, the times and a closing 0. The plain one has the number of
machines, the number of jobs, and the times.
"""

import re
from collections import Counter

from packbench.datasets.contract import Reader
from packbench.datasets.source import Source
from packbench.datasets.tables.numerals import parse_number
from packbench.problems import limits
from packbench.problems.errors import InputError, naming, shown
from packbench.problems.fields import Document

_COMMENT = re.compile(r"^[ \t]*[c#](?:[ \t].*)?$", re.MULTILINE)
_START = re.compile(r"\s*p\s+p_cmax\b", re.IGNORECASE)
_PLAIN_HEADER = re.compile(r"(\d{1,15})\s+(\d{1,15})\s")
_HEADER = re.compile(r"\s*p\s+p_cmax[ \t]+(\d{1,15})[ \t]+(\d{1,15})(?!\S)", re.IGNORECASE)


def _read(source: Source) -> list[Document]:
    text = _COMMENT.sub("", source.text)
    if not (header := _HEADER.match(text)):
        raise InputError("its first line must be `p p_cmax JOBS MACHINES`, with whole numbers")
    jobs, machines = int(header[1]), int(header[2])
    if jobs > limits.MAX_ITEMS:
        raise InputError(f"it lists {jobs:,} jobs; the limit is {limits.MAX_ITEMS:,}")
    words = text[header.end() :].split(maxsplit=jobs + 1)
    # Without its last 0, a file that lacks one job would pass as having a job of no time.
    if words[-1:] == ["0"]:
        words.pop()
    return _instance(machines, jobs, words)


def _is_plain(source: Source) -> bool:
    """A bin packing file also starts with two numbers, but its first one counts its items."""
    if not (header := _PLAIN_HEADER.match(source.head)) or re.search(r"[^\d.\s]", source.head):
        return False
    machines, jobs = int(header[1]), int(header[2])
    lines = source.data.decode("ascii", "ignore").replace("\0", "").strip().splitlines()
    counts = [count for line in lines if (count := len(line.split()))]
    is_bin_packing = counts[:2] == [1, 1] and len(counts) == machines + 2 and max(counts) <= 2
    return not is_bin_packing and (
        sum(counts) == jobs + 2 or (counts[:2] == [1, 1] and len(counts) == 3 and counts[2] > 3)
    )


def _read_plain(source: Source) -> list[Document]:
    machines, jobs, *times = source.text.split()
    return _instance(int(machines), int(jobs), times)


def _instance(machines: int, jobs: int, words: list[str]) -> list[Document]:
    if len(words) != jobs:
        found = f"only {len(words):,}" if len(words) < jobs else "more"
        raise InputError(f"it announces {jobs:,} jobs, but lists {found}")
    quantities: dict[float, int] = {}
    for word, quantity in Counter(words).items():
        try:
            time = _time(word)
        except InputError:
            with naming(f"job {words.index(word) + 1}"):
                raise
        quantities[time] = quantities.get(time, 0) + quantity
    groups = [{"id": str(time), "time": time, "quantity": n} for time, n in quantities.items()]
    return [{"machines": machines, "groups": groups}]


def _time(word: str) -> float:
    if "," in word:
        raise InputError(f"{shown(word)} has a comma; this format has decimal points")
    return parse_number(word)


P_CMAX = Reader(
    label="P||Cmax",
    recognises=lambda source: _START.match(_COMMENT.sub("", source.head)) is not None,
    read=_read,
)
PLAIN_LAYOUT = Reader(label="machines, jobs and times", recognises=_is_plain, read=_read_plain)
