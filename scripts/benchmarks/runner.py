"""Measures the runner itself: start-up, busy cores, scale, MLflow, the report, installed copies.

Usage: .venv/bin/python -P scripts/benchmarks/runner.py [PART ...]

With `--other DIR`, the commands run the checkout DIR/packbench, so that commits can be compared.
"""

import argparse
import json
import os
import runpy
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import psutil

import packbench
from packbench.runner.execution.cores import usable_cores
from packbench.runner.planning.plan import make_plan
from packbench.runner.results.folder import ResultFolder

ROOT = Path(__file__).parents[2]
TINY = ["run", "instances=scheduling/paper", "solver=scheduling/lpt"]

PACKBENCH = [sys.executable, "-P", "-m", "packbench"]
SLEEPER = """
import dataclasses, os, time
from packbench.solvers.scheduling.lpt import Lpt

@dataclasses.dataclass(frozen=True)
class Sleeper:
    def solve(self, instance, run):
        run.log("process", os.getpid())
        time.sleep(1)
        return Lpt().solve(instance, run)
"""

missed: list[str] = []


@dataclass
class Usage:
    seconds: float
    cpu_seconds: float
    """Of the command's own process: the driver."""
    peak_mb: float
    first_row_seconds: float | None


def command(*words: str, watched: str = "", program: Path | None = None) -> Usage:
    """Run packbench. With `watched`, also time the first new row in that result folder."""
    runs = ResultFolder(watched).runs
    before, start = runs.last_numbers(), time.perf_counter()
    head = [str(program)] if program else PACKBENCH
    with (log := Path("command.log")).open("wb") as errors:
        process = psutil.Popen([*head, *words], stdout=subprocess.DEVNULL, stderr=errors)
    usage = Usage(0, 0, 0, None)
    while process.poll() is None:
        with suppress(psutil.Error, IndexError, OSError):
            status = Path(f"/proc/{process.pid}/status").read_text()
            usage.peak_mb = int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
            usage.cpu_seconds = sum(process.cpu_times()[:2])
        elapsed = time.perf_counter() - start
        if watched and usage.first_row_seconds is None and runs.last_numbers() != before:
            usage.first_row_seconds = elapsed
        time.sleep(min(0.1, 0.002 + elapsed / 100))
    usage.seconds = time.perf_counter() - start
    if process.returncode:
        print(log.read_text(errors="replace")[-10_000:], file=sys.stderr)
        raise SystemExit(f"packbench {' '.join(words)} ended with status {process.returncode}")
    return usage


def show(what: str, value: float, *, most: float | None = None, least: float | None = None) -> None:
    met = (most is None or value <= most) and (least is None or value >= least)
    target = f" (at most {most:g})" if most else f" (at least {least:g})" if least else ""
    print(f"{what}: {value:,.2f}{target}{'' if met else ' MISSED'}", flush=True)
    if not met:
        missed.append(what)


def startup() -> None:
    show("--help, s", statistics.median(command("--help").seconds for _ in range(5)), most=0.5)
    for problem in ("nesting", "cutting", "scheduling", "pallets", "sequencing"):
        name = f"{problem}/samples#{packbench.load_all(f'{problem}/samples')[0].name}"
        overheads = []
        for _ in range(4):  # The first may compile.
            usage = command("solve", name, "--seconds", "0.5", "--out", "plan.json")
            overheads.append(usage.seconds - json.loads(Path("plan.json").read_text())["seconds"])
        show(f"solve {problem}, s beyond solving", statistics.median(overheads[1:]), most=2)


def busy() -> None:
    """Measures from the start of the first run to the end of the last, with MLflow logging."""
    words = ["solver=nesting/tabu", "instances=nesting/samples", "budget.seconds=1"]
    command("run", *words, f"replications={10 * usable_cores()}", "--out", "busy")
    runs = packbench.results("busy")
    ends = (runs["finished"] - runs["finished"].min()).dt.total_seconds()
    offered = usable_cores() * (ends.max() - (ends - runs["seconds"]).min())
    show("solving, % of the cores' time", 100 * runs["seconds"].sum() / offered, least=93)
    show("the same in processor time, %", 100 * runs["cpu_seconds"].sum() / offered)


def nodes() -> None:
    """Runs 64 sleeping workers on four nodes, in a network namespace of their own. It needs root.

    The workers start one after another, so it measures from when all 64 are there.
    """
    Path("sleeper.py").write_text(SLEEPER)
    Path("conf/solver/scheduling").mkdir(parents=True)
    Path("conf/solver/scheduling/sleeper.yaml").write_text("_target_: sleeper.Sleeper")
    script = f"""set -e; export RAY_AUTH_TOKEN_PATH=$PWD/token
        ip link add lan type bridge; ip address add 10.77.0.1/24 dev lan
        ip link set lo up; ip link set lan up
        node() {{ {shlex.join(PACKBENCH)} cluster "${{@:2}}" --token token --state "$1.json"; }}
        trap 'for name in a b c head; do node $name stop; done' EXIT
        node head head --ip 10.77.0.1 --cpus 16
        for name in a b c; do node $name worker 10.77.0.1:6379 --cpus 16; done
        {shlex.join(PACKBENCH)} run solver=scheduling/sleeper replications=400 --out nodes \\
            cluster=existing cluster.address=10.77.0.1:6379 \\
            --instances 'scheduling/paper#g10-m10-*' """
    subprocess.run(["unshare", "--net", "bash", "-c", script], check=True, stdout=sys.stderr)
    runs = packbench.results("nodes")
    ends = (runs["finished"] - runs["finished"].min()).dt.total_seconds()
    starts = ends - runs["seconds"]
    first, last = starts.groupby(runs["process"]).min().max(), starts.max()
    show("workers that made runs", runs["process"].nunique(), least=64)
    show("s for which all of them were there", last - first)
    solving = (ends.clip(first, last) - starts.clip(first, last)).sum()
    show("64 workers, % of their time in runs", 100 * solving / (64 * (last - first)), least=95)


def driver() -> None:
    """Measures the driver's processor time for the runs that a larger sweep adds."""
    small, large = (command(*TINY, f"replications={n}", "--out", f"driver-{n}") for n in (2, 18))
    cost = (large.cpu_seconds - small.cpu_seconds) / (16 * 250)
    show("the driver's processor time a run, ms", 1000 * cost, most=2)


def scale() -> None:
    """Runs large sweeps with the defaults: pictures, MLflow on SQLite, and the report."""
    small = command(*TINY, "replications=40", "--out", "small")
    show("10,000 runs, s", small.seconds)
    large = command(*TINY, "replications=400", "--out", "large")
    show("100,000 runs, s", large.seconds, most=round(11 * small.seconds))
    show("the driver's peak, MB", large.peak_mb, most=1000)
    show("Parquet files", len(list(Path("large").rglob("*.parquet"))), most=10)
    report = command("report", "large")
    show("report on 100,000 runs, s", report.seconds, most=30)
    show("its peak, MB", report.peak_mb, most=2000)
    show("its page, MB", Path("large/report/index.html").stat().st_size / 1e6, most=10)
    usages = [
        command(*TINY, f"replications={count}", "--out", "large", watched="large")
        for count in range(401, 406)
    ]
    waits = [usage.first_row_seconds or 1e9 for usage in usages]
    show("resuming, s to the first new row", statistics.median(waits), most=10)
    show("the slowest of these, s", max(waits))
    show("resuming, s in all", statistics.median(usage.seconds for usage in usages))
    show("resuming, the driver's peak, MB", max(usage.peak_mb for usage in usages), most=1000)


def team_server() -> AbstractContextManager[SimpleNamespace]:
    module = runpy.run_path(str(ROOT / "scripts/benchmarks/team_server.py"))
    server: AbstractContextManager[SimpleNamespace] = module["team_server"](usable_cores())
    return server


def tracking() -> None:
    """Fills an empty store from a finished sweep, and counts the runs that a larger sweep adds."""

    def cost(name: str, replications: int, uri: str) -> float:
        seconds = []
        for extra, part in ((0, "#g10-m10-0"), (replications, "")):
            words = ["run", "solver=scheduling/lpt", f"instances='scheduling/paper{part}'"]
            words += [f"replications={extra or 1}", "report=false", "--out", f"{name}-{extra}"]
            command(*words, "tracking=none")
            seconds.append(command(*words, f"tracking.uri='{uri}'").seconds)
        return 1000 * (seconds[1] - seconds[0]) / (250 * replications - 1)

    store = f"sqlite:///{Path('tracking.db').absolute()}"
    command("run", "solver=cutting/ffd", "instances=cutting/samples", f"tracking.uri='{store}'")
    show("logging to SQLite, ms a run", cost("sqlite", 8, store))
    with team_server() as server:
        show("logging to a server on PostgreSQL, ms a run", cost("server", 1, server.uri))


def summaries() -> None:
    """Sends the summaries of 100,000 runs to a server.

    LPT ignores its seed, so the rows of one replication are copied for the other 399.
    """
    words = [*TINY, "report=false", "pictures=false", "--out", "summaries"]
    command(*words, "tracking=none")
    stored = ResultFolder("summaries").runs
    rows = {row["instance_digest"]: row for row in stored.read().to_pylist()}
    stored.append(
        "copies",
        1,
        [
            rows[spec.instance.digest]
            | {"run_id": spec.run_id, "replication": spec.replication, "seed": spec.seed}
            for spec in make_plan([*TINY[1:], "replications=400"]).specs
            if spec.replication
        ],
    )
    words.append("replications=400")
    with team_server() as server:
        usage = command(*words, f"tracking.uri='{server.uri}'", "tracking.detail=summary")
    show("the summaries of 100,000 runs, s", usage.seconds, most=60)


def installed() -> None:
    """The quick start from a wheel and from a git URL, on this environment's libraries.

    Run it where there is no network, as under `unshare --net`, to show that it needs none.
    """
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    offline = ["--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run(["git", "clone", "--quiet", str(ROOT), "clone"], check=True)
    subprocess.run([*pip, "wheel", *offline, "./clone"], check=True)
    sources = {"wheel": str(next(Path().glob("*.whl"))), "git": f"git+{ROOT.absolute().as_uri()}"}
    for kind, source in sources.items():
        subprocess.run([*pip, "install", *offline, "--target", kind, source], check=True)
        os.environ["PYTHONPATH"] = str(Path(kind).absolute())
        for state in ("compiling", "compiled"):
            words = ["run", "experiment=quickstart", "--out", f"{kind}-{state}"]
            usage = command(*words, program=Path(kind, "bin", "packbench").absolute())
            limit = 60 if state == "compiled" else None
            show(f"quick start from {kind}, {state}, s", usage.seconds, most=limit)
        del os.environ["PYTHONPATH"]


_PARTS = (startup, busy, nodes, driver, scale, tracking, summaries, installed)


def main() -> int:
    parts = {part.__name__: part for part in _PARTS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--other", metavar="DIR", type=Path, help="holds another checkout")
    chosen = (arguments := parser.parse_args()).parts or list(parts)
    if arguments.other:
        os.environ["PYTHONPATH"] = str(arguments.other.absolute())
    if strange := set(chosen) - set(parts):
        parser.error(f"unknown part {min(strange)}")
    os.environ.pop("MLFLOW_TRACKING_URI", None)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in chosen:
            parts[name]()
    return int(bool(missed))


if __name__ == "__main__":
    raise SystemExit(main())
