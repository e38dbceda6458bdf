"""Gets public files from a mirror, the user's cache or GitHub. A wrong checksum is never used.

Missing files are downloaded several at a time. Each enters the cache whole or not at all, so a
download that was cut short goes on with the files that are still missing.
"""

import hashlib
import os
import sys
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from packbench.datasets.sets.definition import PublicFile
from packbench.problems import limits
from packbench.problems.errors import InputError
from packbench.problems.user_cache import user_cache

ORIGIN = "https://raw.githubusercontent.com"
_CONNECTIONS = 8
_TIMEOUT_SECONDS = 30
# The pauses before each further try, after a rate limit, a server's error or a broken connection.
_RETRY_SECONDS = (0.5, 2.0, 8.0)
_MAX_RETRY_AFTER_SECONDS = 60
_LOG_SECONDS = 5


def local_copies(files: Sequence[PublicFile], set_name: str) -> list[Path]:
    """Returns the path of each file on this machine, after downloading those that are missing."""
    mirror = os.environ.get("PACKBENCH_MIRROR")
    root = Path(mirror) if mirror else user_cache() / "datasets"
    paths = {file: root / file.repository / file.path for file in files}
    missing = {file: path for file, path in paths.items() if not _is_intact(file, path)}
    if missing and mirror:
        raise _mirror_error(list(missing.values()), len(paths), set_name)
    if missing:
        _download_all(missing, len(paths), set_name)
    return list(paths.values())


def _is_intact(file: PublicFile, path: Path) -> bool:
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == file.sha256


def _mirror_error(missing: list[Path], total: int, set_name: str) -> InputError:
    if damaged := [path for path in missing if path.is_file()]:
        return InputError(f"{damaged[0]}: its SHA-256 is not that of the catalogued file")
    message = f"{missing[0]}: no such file in PACKBENCH_MIRROR"
    if total > 1:
        message += f", which lacks {len(missing):,} of the {total:,} files that are needed"
    if len(missing) < total:
        message += f". '{set_name}#NAME' needs only the file of that instance"
    return InputError(message)


def _download_all(missing: dict[PublicFile, Path], total: int, set_name: str) -> None:
    # Unlike an executor's, this pool's threads do not hold up the program's end after Ctrl-C.
    from multiprocessing.pool import ThreadPool

    done = total - len(missing)
    with ThreadPool(_CONNECTIONS) as pool, _progress(set_name, done, total) as show:
        try:
            for _ in pool.imap_unordered(lambda file: _download(file, missing[file]), missing):
                show(done := done + 1)
        except InputError as error:
            kept = f". {done:,} of {total:,} files are kept, and the same command gets the rest"
            raise InputError(f"{error}{kept if done else ''}") from None


def _download(file: PublicFile, path: Path) -> None:
    from http.client import HTTPException

    url = f"{ORIGIN}/{file.repository}/{file.commit}/{quote(file.path)}"
    try:
        data = _get(url)
    except (OSError, HTTPException) as error:
        raise InputError(
            f"cannot download {url} ({error}). Without internet access, set PACKBENCH_MIRROR "
            f"to a folder that holds {file.repository}/{file.path}"
        ) from None
    if hashlib.sha256(data).hexdigest() != file.sha256:
        raise InputError(f"{url}: the download fails its SHA-256 check, and was discarded")
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(data)
        partial.replace(path)
    except OSError as error:
        raise InputError(
            f"cannot write {path} ({error.strerror}); PACKBENCH_CACHE names another folder"
        ) from None


def _get(url: str) -> bytes:
    """Returns the body, and tries again after a fault that may pass."""
    from http.client import HTTPException
    from urllib.error import HTTPError, URLError

    for pause in _RETRY_SECONDS:
        try:
            return _get_once(url)
        except HTTPError as error:
            if error.code != 429 and error.code < 500:
                raise
            asked = error.headers.get("Retry-After", "")
            time.sleep(min(int(asked), _MAX_RETRY_AFTER_SECONDS) if asked.isdecimal() else pause)
        except (OSError, HTTPException) as error:
            # A machine without a network should hear so at once.
            if isinstance(error, URLError) and not isinstance(error.reason, ConnectionResetError):
                raise
            time.sleep(pause)
    return _get_once(url)


def _get_once(url: str) -> bytes:
    from urllib.request import urlopen

    with urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
        data: bytes = response.read(limits.MAX_FILE_BYTES)
        if getattr(response, "length", 0) and len(data) < limits.MAX_FILE_BYTES:
            raise ConnectionResetError("the connection ended before the file did")
    return data


@contextmanager
def _progress(set_name: str, done: int, total: int) -> Iterator[Callable[[int], None]]:
    """Yields a function that shows how many files are here: as a bar, or as lines in a log."""
    title = f"downloading {set_name}"
    if sys.stderr.isatty():
        from rich import progress
        from rich.console import Console

        columns = (
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            "files",
            progress.TimeRemainingColumn(),
        )
        with progress.Progress(title, *columns, console=Console(stderr=True)) as bar:
            task = bar.add_task(title, total=total, completed=done)
            yield lambda count: bar.update(task, completed=count)
        return
    due = 0.0

    def log(count: int) -> None:
        nonlocal due
        if count == total or time.monotonic() >= due:
            print(f"{title}: {count:,} of {total:,} files", file=sys.stderr, flush=True)
            due = time.monotonic() + _LOG_SECONDS

    log(done)
    yield log
