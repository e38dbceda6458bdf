"""The writer of a result folder, cut short at every step that it takes on disk."""

import itertools
import os
import shutil
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import packbench
from packbench.runner.console.terminal import cause_of
from packbench.runner.results import parquet_dataset, schema
from packbench.runner.results.outcome import Outcome, Status, TracePoint
from packbench.runner.results.record import Record, record_of
from packbench.runner.results.store import Store


class Killed(BaseException):
    pass


def record(number):
    return Record({"run_id": str(number)}, [TracePoint(0.1, 1, 5.0, None)], b"{}", b"<svg/>")


def fill(folder, count, noted):
    with Store(folder) as store:
        done = store.runs.read(["run_id"])["run_id"].to_pylist()
        for number in range(count):
            if str(number) not in done:
                store.commit([record(number)])
                noted.append(str(number))
        store.compact()


def test_a_writer_that_dies_at_any_step_loses_and_doubles_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(parquet_dataset, "_FAN_IN", 2)
    monkeypatch.setattr(os, "fsync", lambda _: None)
    for last_step in itertools.count():
        folder, steps, committed = tmp_path / str(last_step), itertools.count(), []

        def mortal(action, steps=steps, last_step=last_step):
            def act(*arguments, **options):
                if next(steps) >= last_step:
                    raise Killed
                return action(*arguments, **options)

            return act

        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", mortal(Path.replace))
            patch.setattr(Path, "unlink", mortal(Path.unlink))
            try:
                fill(folder, 3, committed)
                break
            except Killed:
                pass
        found = list(packbench.results(folder)["run_id"])
        assert set(committed) <= set(found)
        assert len(found) == len(set(found))
        fill(folder, 3, [])
        for name in ("runs", "traces"):
            assert sorted(pd.read_parquet(folder / name)["run_id"]) == ["0", "1", "2"]
        assert not list(folder.rglob("*.partial"))
    assert last_step > 20


def test_many_commits_leave_few_files(tmp_path, monkeypatch):
    monkeypatch.setattr(parquet_dataset, "_FAN_IN", 4)
    with Store(tmp_path) as store:
        for number in range(70):
            store.commit([record(number)])
            assert len(list(store.runs.folder.iterdir())) <= 9
    assert list(packbench.results(tmp_path)["run_id"]) == list(map(str, range(70)))


def test_a_file_of_a_later_format_is_named(tmp_path):
    fill(tmp_path, 1, [])
    (path,) = (tmp_path / "runs").iterdir()
    pq.write_table(pa.table({"run_id": ["0"]}, metadata={schema.VERSION_KEY: b"99"}), path)
    with pytest.raises(packbench.InputError, match=r"a later packbench wrote it \(format 99\)"):
        packbench.results(tmp_path)


@pytest.mark.parametrize("place", [-6, 30])
def test_a_damaged_file_is_named_and_the_rest_opens(tmp_path, capsys, place):
    with Store(tmp_path) as store:
        for number in range(3):
            store.commit([record(number)])
    path = sorted((tmp_path / "runs").iterdir())[1]
    content = bytearray(path.read_bytes())
    content[place : place + 4] = b"\xff" * 4
    path.write_bytes(content)
    assert list(packbench.results(tmp_path)["run_id"]) == ["0", "2"]
    assert f"{path}: the file is damaged" in capsys.readouterr().err
    fill(tmp_path, 3, again := [])
    assert again == ["1"]
    assert sorted(packbench.traces(tmp_path)["run_id"]) == ["0", "1", "2"]
    assert [file.read_bytes() for file in (tmp_path / "damaged").iterdir()] == [content]


def test_folders_of_two_machines_can_be_copied_over_each_other(tmp_path):
    for name, numbers in (("a", [0, 1]), ("b", [2])):
        with Store(tmp_path / name) as store:
            for number in numbers:
                store.commit([record(number)])
            store.compact()
    shutil.copytree(tmp_path / "b", tmp_path / "a", dirs_exist_ok=True)
    fill(tmp_path / "a", 4, made := [])
    assert made == ["3"]
    assert sorted(packbench.results(tmp_path / "a")["run_id"]) == ["0", "1", "2", "3"]


def test_a_folder_with_somebody_elses_config_is_left_alone(tmp_path):
    (tmp_path / "config.yaml").write_text("mine: 1")
    with pytest.raises(packbench.InputError, match="not ours to replace"):
        fill(tmp_path, 1, [])


def test_a_long_traceback_keeps_its_cause():
    error = "Traceback (most recent call last):\n" + "  ^^^^\n" * 100_000 + "KeyError: 0"
    stored = record_of(Outcome(Status.CRASHED, error=error), None, with_picture=False).row["error"]
    assert (cause_of(stored), len(stored) < len(error)) == ("KeyError: 0", True)
