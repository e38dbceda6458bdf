"""Gives a sweep its Ray: a private local one, one on a Slurm job's nodes, or a running cluster."""

import logging
import os
import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from unittest.mock import patch

import psutil

from packbench.problems.errors import InputError
from packbench.problems.internals import IncompatibleLibraryError, private_name
from packbench.runner.execution.cores import usable_cores
from packbench.runner.execution.ray_cluster.local_node import START_SECONDS
from packbench.runner.execution.ray_cluster.private_ray import (
    SETTINGS,
    address_towards,
    end_processes,
    private_home,
    short_temp_folder,
    start_failure,
)
from packbench.runner.execution.ray_cluster.watchdog import watched
from packbench.runner.execution.slurm.allocation import job_cluster
from packbench.runner.planning.cluster_options import Cluster

_POLL_SECONDS = 0.1


@contextmanager
def connected(
    cluster: Cluster, meanwhile: Callable[[], None] | None = None
) -> Iterator[Path | None]:
    """Yields the scratch folder of a local Ray that it started. A Ray in use is kept as it is.

    `meanwhile` is called once Ray is imported, to begin work that can go on during its start.
    """
    with _environment(SETTINGS):
        import ray

        if meanwhile:
            meanwhile()
        if ray.is_initialized():
            yield None
            return
        # Ray reads this setting once, at its import, which the user's program may have done.
        private_name("ray._private.ray_constants:ENABLE_RAY_CLUSTER")
        with patch("ray._private.ray_constants.ENABLE_RAY_CLUSTER", new=False):
            if cluster.is_local:
                scratch = short_temp_folder()
                with watched(scratch), _started(ray, cluster.cpus or usable_cores(), scratch):
                    yield scratch
            else:
                with _joined(ray, cluster.address) if cluster.address else _on_slurm(ray):
                    yield None


def _init(ray: Any, **options: Any) -> None:
    """Calls `ray.init`, which would keep the last cluster's token and take over SIGTERM."""
    private_name("ray._raylet:AuthenticationTokenLoader").instance().reset_cache()
    handler = signal.getsignal(signal.SIGTERM)
    try:
        # Ray would print each worker's death to the standard output. We record it with the run.
        private_name("ray._private.worker:listen_error_messages")
        with patch("ray._private.worker.listen_error_messages", lambda *_: None):
            ray.init(logging_level=logging.ERROR, log_to_driver=False, **options)
    finally:
        if handler is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, handler)


@contextmanager
def _started(ray: Any, cpus: int, scratch: Path) -> Iterator[None]:
    me = psutil.Process()
    others, daemons = set(me.children()), set()
    try:
        try:
            with _environment(private_home(scratch)), _without_idle_daemons():
                _init(
                    ray,
                    address="local",
                    num_cpus=cpus,
                    num_gpus=0,
                    resources={"TPU": 0},
                    include_dashboard=False,
                    _temp_dir=str(scratch),
                )
        except IncompatibleLibraryError:
            raise
        except Exception as error:  # Ray raises plain exceptions for most faults.
            raise start_failure(scratch, error) from None
        finally:
            daemons = set(me.children()) - others
        yield
    finally:
        ours = list(daemons)
        for daemon in daemons:
            with suppress(psutil.Error):
                ours += daemon.children(recursive=True)
        try:
            ray.shutdown()
        finally:
            end_processes(ours, 0.2)
            shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def _without_idle_daemons() -> Iterator[None]:
    """Leaves out the daemons that report usage, scale a cluster, forward logs and serve metrics.

    They take seconds to load, a private Ray needs none of them, and `ray.init` has no such option.
    """
    methods = ("start_api_server", "start_monitor", "start_log_monitor")
    skipped: dict[str, Any] = dict.fromkeys(methods, lambda *_, **__: None)
    for method in methods:
        private_name(f"ray._private.node:Node.{method}")
    private_name("ray._private.utils:get_dashboard_dependency_error")
    with (
        patch.multiple("ray._private.node.Node", **skipped),
        # Where ray[default] is installed, this keeps the node's agent from starting web servers.
        patch("ray._private.utils.get_dashboard_dependency_error", ImportError),
    ):
        yield


@contextmanager
def _joined(ray: Any, address: str) -> Iterator[None]:
    if address != "auto":
        address_towards(address)
    try:
        _init(ray, address=address)
    except (OSError, ValueError, RuntimeError, ray.exceptions.RayError) as error:
        ray.shutdown()
        raise InputError(
            f"cannot join the Ray cluster at {address}: {error}. This "
            "machine must be one of its nodes, and RAY_AUTH_TOKEN_PATH must name its token"
        ) from None
    try:
        yield
    finally:
        ray.shutdown()


@contextmanager
def _on_slurm(ray: Any) -> Iterator[None]:
    with job_cluster() as job:
        token = {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": job.token}
        with _environment(token), _joined(ray, job.address):
            deadline = time.monotonic() + START_SECONDS
            while (joined := sum("CPU" in node["Resources"] for node in ray.nodes())) < job.nodes:
                if job.has_ended() or time.monotonic() > deadline:
                    raise InputError(
                        f"only {joined} of the job's {job.nodes} nodes have joined its Ray; "
                        "their errors are above"
                    )
                time.sleep(_POLL_SECONDS)
            cores = ray.cluster_resources()["CPU"]
            print(f"the job has {job.nodes} nodes with {cores:.0f} cores in all", file=sys.stderr)
            yield


@contextmanager
def _environment(values: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in values}
    os.environ.update(values)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
