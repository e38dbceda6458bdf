"""The writer of a result folder, cut short at every step that it takes on disk."""

import itertools
import os
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import packbench
from packbench.runner.results import parquet_dataset, schema
from packbench.runner.results.outcome import TracePoint
from packbench.runner.results.record import Record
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
    assert last_step > 30


def test_many_commits_leave_few_files(tmp_path, monkeypatch):
    monkeypatch.setattr(parquet_dataset, "_FAN_IN", 4)
    with Store(tmp_path) as store:
        for number in range(70):
            store.commit([record(number)])
            assert len(list(store.runs.folder.iterdir())) <= 9
    assert list(packbench.results(tmp_path)["run_id"]) == list(map(str, range(70)))


def test_a_file_of_a_later_format_or_a_damaged_one_is_named(tmp_path):
    fill(tmp_path, 1, [])
    (path,) = (tmp_path / "runs").iterdir()
    pq.write_table(pa.table({"run_id": ["0"]}, metadata={schema.VERSION_KEY: b"99"}), path)
    with pytest.raises(packbench.InputError, match=r"a later packbench wrote it \(format 99\)"):
        packbench.results(tmp_path)
    path.write_bytes(b"PAR1 no more")
    with pytest.raises(packbench.InputError, match=f"{path.name}: the file is damaged"):
        packbench.results(tmp_path)


def test_a_folder_with_somebody_elses_config_is_left_alone(tmp_path):
    (tmp_path / "config.yaml").write_text("mine: 1")
    with pytest.raises(packbench.InputError, match="not ours to replace"):
        fill(tmp_path, 1, [])
