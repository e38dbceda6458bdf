"""Real MLflow servers: a team's on PostgreSQL, and that of `packbench ui` in a browser."""

import itertools
import os
import re
import runpy
import signal
import socket
import threading
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import packbench
from packbench.runner.tracking.client import open_client

pytestmark = pytest.mark.usefixtures("ray", "floors")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def serving(shell, until):
    ui = shell.start("ui", "--port", port := free_port())

    def is_up():
        with socket.socket() as link:
            return link.connect_ex(("127.0.0.1", port)) == 0

    until(is_up)
    yield ui, port
    os.killpg(ui.pid, signal.SIGINT)
    ui.communicate(timeout=60)
    assert ui.returncode == 0
    until(lambda: not shell.processes())


class Proxy(ThreadingHTTPServer):
    """Passes requests on to a server. `refuse(path)` may give a status to answer with instead."""

    def __init__(self, port):
        class Handler(BaseHTTPRequestHandler):
            def answer(handler):
                body = handler.rfile.read(int(handler.headers.get("Content-Length", 0)))
                status, content = self.refuse(handler.path), b"{}"
                if not status:
                    with closing(HTTPConnection("127.0.0.1", port)) as link:
                        kind = {"Content-Type": handler.headers.get("Content-Type", "")}
                        link.request(handler.command, handler.path, body, kind)
                        status, content = (reply := link.getresponse()).status, reply.read()
                handler.send_response(status)
                handler.send_header("Content-Length", str(len(content)))
                handler.end_headers()
                handler.wfile.write(content)

            do_GET = do_POST = do_PUT = answer

            def log_message(*_):
                pass

        super().__init__(("127.0.0.1", 0), Handler)
        self.refuse = lambda path: None
        threading.Thread(target=self.serve_forever, daemon=True).start()


def test_a_teams_server_with_rate_limits_outages_and_no_artifacts(logged, capsys):
    team = runpy.run_path(
        str(Path(packbench.__file__).parent / "scripts/benchmarks/team_server.py")
    )
    if missing := team["what_is_missing"]():
        pytest.skip(missing)
    with team["team_server"]() as server, Proxy(server.port) as proxy:
        uri = f"http://me:hunter2-secret@127.0.0.1:{proxy.server_address[1]}"
        words = ["experiment=toy", f"tracking.uri='{uri}'", "report=false"]

        def runs(level="run"):
            return [run for run in logged("toy", level, server.uri) if run.info.end_time]

        # The server goes away after a few runs.
        created = itertools.count()
        proxy.refuse = lambda path: 500 if "runs/create" in path and next(created) > 3 else None
        sweep = packbench.run(words, "replications=4")
        assert (sweep.failed, len(sweep.runs), sweep.tracking_uri) == (0, 8, None)
        assert 0 < len(runs()) < 8
        assert runs("setting")[0].data.metrics["runs"] == 8

        # It is back, but refuses bursts of requests and all artifacts.
        requests = itertools.count()
        proxy.refuse = lambda path: 403 if "artifacts" in path else 429 * (next(requests) % 20 < 6)
        sweep = packbench.run(words, "replications=6")
        assert sorted(run.data.tags["packbench.key"] for run in runs()) == sorted(
            sweep.runs["run_id"]
        )
        assert all(run.data.metrics.keys() > {"objective", "rank"} for run in runs())
        messages = capsys.readouterr().err
        assert ("cannot log to MLflow" in messages, "cannot send artifacts" in messages) == (
            True,
            True,
        )
        assert "hunter2" not in messages + Path("results/toy/config.yaml").read_text()

        proxy.refuse = lambda path: None
        assert packbench.run(words, "replications=6").executed == 0
        client = open_client(server.uri)
        assert [len(client.list_artifacts(run.info.run_id)) for run in runs()] == [2] * 12
        proxy.shutdown()


def test_settings_are_compared_across_sets_in_the_ui(shell, until, browser):
    solvers = ["solver=nesting/tabu", "solver.criterion=hybrid,min_area", "budget.evaluations=60"]
    convex = packbench.load_all("nesting/convex")[0].name
    packbench.run(solvers, f"instances=[nesting/samples#brackets,nesting/convex#{convex}]")
    shots = Path(os.environ.get("PACKBENCH_SCREENSHOTS") or ".")

    with serving(shell, until) as (ui, _):
        link = next(line for line in ui.stdout if line.startswith("adhoc: ")).split()[-1]
        browser.goto(link)
        names = browser.locator(".ag-row a[href*='/runs/']")
        until(lambda: names.count() == 2)
        browser.screenshot(path=shots / "solvers.png")
        assert sorted(names.all_inner_texts()) == ["hybrid · tabu", "min_area · tabu"]
        for header in ("gap samples", "gap convex", "mean_rank"):
            box = browser.locator(".ag-header").get_by_text(header, exact=True).bounding_box()
            assert box["x"] + box["width"] < 1440

        browser.goto(f"{link}&compareRunsMode=CHART")
        titles = browser.locator("[data-testid=experiment-view-compare-runs-card] h4")
        until(lambda: titles.count() >= 4 and browser.locator(".barlayer .point").count() >= 6)
        browser.screenshot(path=shots / "charts.png")
        expected = ["gap convex", "gap samples", "mean_rank", "mean_primal_integral"]
        assert titles.all_inner_texts()[:4] == expected

        browser.goto(link.replace("=solvers", "=runs"))
        browser.reload()
        until(lambda: names.count() == 4)
        search = browser.get_by_test_id("search-box")
        search.fill("dataset.name = 'nesting/samples' AND tags.level = 'run'")
        search.press("Enter")
        until(lambda: [name[:8] for name in names.all_inner_texts()] == ["brackets"] * 2)
        browser.screenshot(path=shots / "runs.png")

        names.first.click()
        browser.get_by_role("tab", name="Artifacts").click()
        browser.get_by_text(re.compile(r"^\w+\.svg$")).first.click()
        drawn = "[...document.images].some(i => i.src.startsWith('blob:') && i.naturalWidth > 300)"
        browser.wait_for_function(drawn)
        browser.screenshot(path=shots / "layout.png")
        browser.get_by_role("tab", name="Overview").click()
        browser.get_by_role("link", name="best_objective").click()
        browser.locator(".scatterlayer path.js-line").first.wait_for(state="attached")
