"""Measures the runner itself: start-up, busy cores, scale, MLflow, the report, installed copies.

Usage: .venv/bin/python scripts/benchmarks/runner.py [PART ...]
"""

import argparse
import json
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

import packbench
from packbench.runner.execution.cores import usable_cores
from packbench.runner.results.folder import ResultFolder
from packbench.runner.tracking.server import HOST
from packbench.solvers.process_guard import guarded

ROOT = Path(__file__).parents[2]
TINY = ["run", "instances=scheduling/paper", "solver=scheduling/lpt"]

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
    head = [str(program)] if program else [sys.executable, "-P", "-m", "packbench"]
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
    """From the start of the first run to the end of the last, with MLflow logging beside them."""
    words = ["solver=nesting/tabu", "instances=nesting/samples", "budget.seconds=1"]
    command("run", *words, f"replications={10 * usable_cores()}", "--out", "busy")
    runs = packbench.results("busy")
    ends = (runs["finished"] - runs["finished"].min()).dt.total_seconds()
    offered = usable_cores() * (ends.max() - (ends - runs["seconds"]).min())
    show("solving, % of the cores' time", 100 * runs["seconds"].sum() / offered, least=90)
    show("the same in processor time, %", 100 * runs["cpu_seconds"].sum() / offered, least=90)


def scale() -> None:
    """With the defaults: pictures, MLflow on SQLite, and the report."""
    small = command(*TINY, "replications=40", "--out", "small")
    show("10,000 runs, s", small.seconds)
    large = command(*TINY, "replications=400", "--out", "large")
    show("100,000 runs, s", large.seconds, most=round(11 * small.seconds))
    show("the driver's peak, MB", large.peak_mb, most=1000)
    show("the driver's processor time a run, ms", (large.cpu_seconds - small.cpu_seconds) / 90)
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


def tracking() -> None:
    """A finished sweep fills an empty store. The cost of a run is that of a larger sweep's rest."""

    def cost(name: str, replications: int, uri: str) -> float:
        seconds = []
        for count in (1, 1 + replications):
            words = [*TINY, f"replications={count}", "report=false", "--out", f"{name}-{count}"]
            command(*words, "tracking=none")
            seconds.append(command(*words, f"tracking.uri='{uri}'").seconds)
        runs = replications * len(packbench.load_all("scheduling/paper"))
        return 1000 * (seconds[1] - seconds[0]) / runs

    store = f"sqlite:///{Path('tracking.db').absolute()}"
    command("run", "solver=cutting/ffd", "instances=cutting/samples", f"tracking.uri='{store}'")
    show("logging to SQLite, ms a run", cost("sqlite", 20, store))
    with socket.create_server((HOST, 0)) as free:
        port = free.getsockname()[1]
    ui = [sys.executable, "-P", "-m", "packbench", "ui", "--uri", store, "--port", str(port)]
    with guarded(ui, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        while server.poll() is None and not listens(port):
            time.sleep(0.2)
        if server.poll() is not None:
            raise SystemExit(f"packbench ui ended with status {server.returncode}")
        show("logging to a server, ms a run", cost("server", 1, f"http://{HOST}:{port}"))


def listens(port: int) -> bool:
    with socket.socket() as link:
        return link.connect_ex((HOST, port)) == 0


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


def main() -> int:
    parts = {part.__name__: part for part in (startup, busy, scale, tracking, installed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    chosen = parser.parse_args().parts or list(parts)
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
