import argparse
import json
from pathlib import Path

import pytest

from packbench import InputError
from packbench.runner.cli import options
from packbench.runner.planning.instances import as_addresses
from packbench.runner.planning.plan import make_plan


@pytest.fixture(autouse=True)
def folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for time, name in enumerate(("a/one", "a/two", "b/three", "n=5/four"), 1):
        groups = [{"id": "job", "time": time}]
        order = {"format": "packbench/1", "problem": "scheduling", "machines": 1, "groups": groups}
        (path := Path(f"{name}.json")).parent.mkdir(exist_ok=True)
        path.write_text(json.dumps(order))


def sets_of(plan):
    return {spec.instance.name: spec.instance.instance_set for spec in plan.specs}


def test_the_command_line_names_sets_beside_files_and_overrides():
    parser = argparse.ArgumentParser()
    options.add_sweep_options(parser)
    typed = ["--instances", "small=a/*.json", "n=5/*.json", "large=b/three.json", "replications=2"]
    words, planner = options.sweep_words(parser.parse_args(typed))
    plan = planner(words)
    assert sets_of(plan) == {"one": "small", "two": "small", "three": "large", "four": ""}
    assert len(plan.specs) == 8


def test_experiments_and_the_api_name_sets_too():
    Path("conf/experiment").mkdir(parents=True)
    Path("conf/experiment/mine.yaml").write_text("instances: [x: [a/one.json, b/*], y: a/two.json]")
    expected = {"one": "x", "three": "x", "two": "y"}
    assert sets_of(make_plan(["experiment=mine"])) == expected
    named = as_addresses({"x": ["a/one.json", "b/*"], "y": Path("a/two.json")})
    assert sets_of(make_plan([], instances=named)) == expected


def test_an_instance_of_two_sets_counts_in_the_first_and_says_so(capsys):
    plan = make_plan([], instances=["a/*", "small=a/one.json", "all=?/*.json"])
    assert sets_of(plan) == {"one": "small", "two": "all", "three": "all"}
    assert "1 of the instances of all are also in small" in capsys.readouterr().err


def test_part_of_a_packaged_set_can_be_named_and_keeps_its_values():
    (spec,) = make_plan([], instances=["first=cutting/paper#order-01"]).specs
    assert (spec.instance.instance_set, spec.instance.best_known) == ("first", 31.3)


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("small=c/*.json", r"the set 'small': c/\*.json: no file matches"),
        ("small=", "no files follow its name"),
        ("replicatons=5", "did you mean the key 'replications'"),
    ],
)
def test_a_set_without_files_is_refused(word, message):
    with pytest.raises(InputError, match=message):
        make_plan([], instances=[word])
