import math
import re
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

import packbench
from packbench import InputError
from packbench.datasets.sets.catalogue import fetch_set, instance_names, packaged_sets
from packbench.datasets.sets.definition import is_from_own_runs
from packbench.datasets.sets.listing import listed_best_known, listed_files, listed_source
from packbench.datasets.sets.selection import expand_ranges, matching

# The instances of each set, and how many of them have a best-known value.
SIZES = {
    "cutting/ai": (250, 233),
    "cutting/ani": (250, 243),
    "cutting/gi": (240, 239),
    "cutting/falkenauer": (100, 100),
    "nesting/terashima1": (540, 510),
    "nesting/terashima2": (480, 480),
    "nesting/gardeyn": (6, 6),
    "nesting/gardeyn-all": (10, 10),
    "nesting/gardeyn-free": (10, 0),
    "nesting/rotation": (7, 0),
    "nesting/rotation-square": (7, 0),
    "nesting/furniture": (9, 0),
    "pallets/br": (1500, 1500),
    "sequencing/roadef-b": (45, 0),
    "sequencing/roadef-x": (19, 0),
}


@pytest.mark.parametrize("name", SIZES)
def test_public_sets_are_listed_whole(name):
    entry, files = packaged_sets()[name], listed_files(name)
    names = {label for file in files for label in instance_names(file, entry)}
    assert (len(names), len(names & listed_best_known(name).keys())) == SIZES[name]
    assert all(re.fullmatch("[0-9a-f]{104}", file.commit + file.sha256) for file in files)


def test_public_sets_have_credit_and_every_value_has_a_source():
    for name, entry in packaged_sets().items():
        assert entry.credit or not listed_files(name)
        assert all(best.source for best in listed_best_known(name).values())
    own = {name for name in packaged_sets() if is_from_own_runs(listed_source(name))}
    assert own == {"pallets/ivancic", "pallets/grocery"}
    assert packbench.load_all("nesting/convex")[0].best_known_source == "optimal by construction"


@pytest.mark.parametrize(
    ("address", "files"),
    [
        ("cutting/ai#201_2500_DI_0", 1),
        ("cutting/falkenauer#t60_07", 1),
        ("pallets/br#BR2-100", 1),
        ("sequencing/roadef-a#022_3_4_EP_RAF_ENP", 4),
    ],
)
def test_one_instance_needs_only_its_own_files(mirror, tmp_path, monkeypatch, address, files):
    paths = fetch_set(address)
    assert len(paths) == files
    for path in paths:
        (copy := tmp_path / path.relative_to(mirror)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, copy)
    monkeypatch.setenv("PACKBENCH_MIRROR", str(tmp_path))
    instance = packbench.load(address)
    assert f"{instance.instance_set}#{instance.name}" == address


def test_a_misspelt_instance_is_refused_before_any_download(tmp_path, monkeypatch):
    monkeypatch.setenv("PACKBENCH_MIRROR", str(tmp_path))
    with pytest.raises(InputError, match="did you mean 'csAA125_1'"):
        packbench.load("cutting/gi#csaa125_1")


def test_ai_meets_its_length_bound_and_ani_lies_one_above(mirror):
    for name, excess in (("cutting/ai#*_0", 0), ("cutting/ani#*_0", 1)):
        for each in packbench.load_all(name):
            bound = math.ceil(each.data.piece_length / each.data.available[0].length)
            assert each.best_known == bound + excess


def test_the_best_known_load_of_br_becomes_the_volume_left_behind(mirror):
    instances = packbench.load_all("pallets/br#BR[24]-{1..10}")
    assert len(instances) == 20
    for each in instances:
        (container,) = each.data.pallets
        loaded = sum(box.volume * box.quantity for box in each.data.boxes) - each.best_known
        assert (each.document["goal"], container.quantity) == ("fill", 1)
        assert 0.93 < loaded / container.volume < 0.99


@given(st.integers(0, 120), st.integers(0, 120))
def test_a_range_chooses_the_numbers_inside_it(first, last):
    names = [f"a-{number}" for number in range(100)]
    assert matching(f"?-{{{first}..{last}}}", names) == set(names[first : last + 1])


def test_ranges_keep_their_zeros_and_are_bounded():
    assert expand_ranges("u{09..10}_{1..2}.") == ["u09_1.", "u09_2.", "u10_1.", "u10_2."]
    assert matching("a[1]", ["a[1]", "a1"]) == {"a[1]"}
    with pytest.raises(InputError, match="more than 10,000 names"):
        expand_ranges("{1..9999}{1..9999}")


def test_a_set_is_described_without_its_files(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PACKBENCH_MIRROR", str(tmp_path))
    status, output, _ = cli("datasets", "show", "cutting/ai")
    assert status == 0
    for fact in ("Delorme", "CC BY-NC 4.0", "233 of 250: optima proven", "1002_80000_DI_49"):
        assert fact in output
