"""The KubeRay example's processes, in a network namespace. No Kubernetes takes part."""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import yaml

import packbench

EXAMPLE = Path(packbench.__file__).parent / "examples" / "kuberay"
JOB, MLFLOW, *_ = yaml.safe_load_all((EXAMPLE / "rayjob.yaml").read_text())
ENTRYPOINT = shlex.split(JOB["spec"]["entrypoint"])
GET = """import sys, urllib.request as web
request = web.Request(sys.argv[1], headers=dict([sys.argv[2:]] if sys.argv[2:] else []))
try: print(web.build_opener(web.ProxyHandler({})).open(request, timeout=9).read().decode())
except OSError as error: print(error)"""


@pytest.fixture
def pod(network, shell, tmp_path):
    """Starts a program with the image's home and variables, and returns a function to GET a URL."""
    (host,) = network(1)
    (tmp_path / "ray_bootstrap_config.yaml").write_text("{}")
    image = (EXAMPLE / "Dockerfile").read_text().partition("\nENV ")[2]
    variables = dict(re.findall(r"(\w+)=(\S+)", image))
    variables |= {"HOME": str(tmp_path), "PACKBENCH_TEST_MARK": shell.mark, "SPT_NOENV": "1"}

    def get(*request):
        return subprocess.check_output([*host, sys.executable, "-c", GET, *request], text=True)

    def start(words, env):
        command, env = [*host, sys.executable, "-m", *words], os.environ | variables | env
        subprocess.Popen(command, env=env, cwd=tmp_path, stdout=subprocess.DEVNULL)
        return get

    return start


def test_a_node_answers_the_probes(pod, until):
    pytest.importorskip("aiohttp_cors", reason="the probes need the extra `kuberay`")
    parameters = JOB["spec"]["rayClusterSpec"]["headGroupSpec"]["rayStartParams"]
    start = ["packbench.runner.execution.ray_cluster.ray_start", "10.77.0.1", "--head", "--block"]
    start += ["--dashboard-agent-listen-port=52365", '--resources={"TPU": 0}', "--num-gpus=0"]
    start += [f"--{name}={value}" for name, value in parameters.items()]
    with tempfile.TemporaryDirectory(prefix="pb-", dir="/tmp", ignore_cleanup_errors=True) as temp:
        token = {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": "0" * 64}
        get = pod([*start, f"--temp-dir={temp}"], token)
        for probe in ("52365/api/local_raylet_healthz", "8265/api/gcs_healthz"):
            until(lambda probe=probe: "success" in get(f"http://localhost:{probe}"), 180)


def test_the_mlflow_server_allows_the_jobs_host(pod, until):
    (container,) = MLFLOW["spec"]["template"]["spec"]["containers"]
    get = pod(container["command"], {each["name"]: each["value"] for each in container["env"]})
    uri = urlsplit(next(word for word in ENTRYPOINT if "tracking.uri" in word).partition("=")[2])
    url = f"http://10.77.0.1:{uri.port}/api/2.0/mlflow/experiments/get?experiment_id=0"
    until(
        lambda: "refused" not in (answer := get(url, "Host", uri.netloc)) and "timed" not in answer
    )
    assert "Default" in get(url, "Host", uri.netloc)
    assert "403" in get(url, "Host", "other:5000")


def test_the_entrypoint_is_a_valid_sweep(cli, mirror):
    status, _, err = cli(*ENTRYPOINT[1:], "--dry-run")
    assert status == 0, err
