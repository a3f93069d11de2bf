"""SHA-256 of files, worked out beside the reading rather than before it."""

import hashlib
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from prd_settle.inputs.files import limits


class Checksums:
    """One pass over each file that is asked about, on a thread of its own."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(1)
        self._passes: dict[Path, Future[str]] = {}

    def start(self, path: Path) -> Future[str]:
        """Begin the pass over a file, unless it has begun."""
        path = path.absolute()
        if path not in self._passes:
            self._passes[path] = self._pool.submit(_sha256, path)
        return self._passes[path]

    def sha256(self, path: Path) -> str:
        """The file's checksum."""
        return self.start(path).result()

    def close(self) -> None:
        """Stop the thread."""
        self._pool.shutdown(cancel_futures=True)


def _sha256(path: Path) -> str:
    """In long blocks, since after each one the thread must wait for Python's lock."""
    digest = hashlib.sha256()
    block = memoryview(bytearray(min(path.stat().st_size + 1, 8 * limits.MB)))
    with path.open("rb", buffering=0) as file:
        while count := file.readinto(block):
            digest.update(block[:count])
    return digest.hexdigest()
