"""The store's scratch folders, each under a lock that the system frees when its holder dies.

The locks only save work. Where a shared folder ignores them, a version is still whole or absent,
because a folder is renamed in one step, whether to publish it or to delete it.
"""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from prd_settle.errors import RunError

WORK = ".work"
PATIENCE_SECONDS = 900
_PRIVATE = "run-"


@contextmanager
def locked(store: Path, name: str) -> Iterator[None]:
    """Anyone else who asks for that name waits until the block ends."""
    work = store / WORK
    work.mkdir(parents=True, exist_ok=True)
    lock = FileLock(work / f"{name}.lock")
    try:
        lock.acquire(timeout=PATIENCE_SECONDS)
    except Timeout:
        raise RunError(
            f"{store}: another run has been storing {name} for {PATIENCE_SECONDS // 60} minutes.\n"
            "  Let it finish, or end it, and run again."
        ) from None
    has_failed = True
    try:
        yield
        has_failed = False
    finally:
        _release(lock, remove=has_failed or name.startswith(_PRIVATE))


@contextmanager
def scratch_folder(store: Path) -> Iterator[Path]:
    """An empty folder, which is this run's until the block ends."""
    name = f"{_PRIVATE}{uuid.uuid4().hex[:8]}"
    folder = store / WORK / f"{name}.{uuid.uuid4().hex[:8]}"
    with locked(store, name):
        try:
            folder.mkdir()
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def sweep(store: Path) -> None:
    """Delete what killed runs left behind. What a live run is using stays."""
    work = store / WORK
    left = [*work.glob("*.????????"), *work.glob(f"{_PRIVATE}*.lock")]
    for name in {path.stem for path in left}:
        lock = FileLock(work / f"{name}.lock")
        with suppress(OSError):  # Timeout is one
            lock.acquire(blocking=False)
            _discard(work, name)
            _release(lock, remove=name.startswith(_PRIVATE))


def _discard(work: Path, name: str) -> None:
    for folder in list(work.glob(f"{name}.????????")):
        with suppress(OSError):
            shutil.rmtree(folder.rename(folder.with_suffix(f".{uuid.uuid4().hex[:8]}")))


def _release(lock: FileLock, *, remove: bool) -> None:
    """A day's empty lock file stays as a rule, so that all who wait for it wait on one file."""
    if remove:
        with suppress(OSError):  # Windows refuses, and there filelock removes it on release
            Path(lock.lock_file).unlink()
    lock.release()
