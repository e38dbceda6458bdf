import threading
import time

from packbench.runner.execution.ray_cluster.watchdog import watched


def test_it_starts_while_another_thread_sets_variables(tmp_path, monkeypatch):
    """As the tracker's does when it loads MLflow."""

    def set_variables(patch):
        time.sleep(0.0002)
        for number in range(30):
            patch.setenv(f"PACKBENCH_TEST_{number}", "1")

    failures = []
    for _ in range(300):
        with monkeypatch.context() as patch:
            thread = threading.Thread(target=set_variables, args=[patch])
            thread.start()
            try:
                with watched(tmp_path):
                    pass
            except OSError as error:
                failures.append(error)
            thread.join()
    assert not failures
