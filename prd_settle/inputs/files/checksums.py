"""SHA-256 of files, worked out beside the reading rather than after it.

For a day of the whole market, that moves 0.4 s of work to another core.
"""

import hashlib
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from prd_settle.inputs.files import limits


class Checksums:
    """One pass over each file that is asked about, on a thread of its own."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(1)
        self._passes: dict[Path, Future[str]] = {}
        self._dropped: set[Path] = set()

    def start(self, path: Path) -> None:
        """Begin the pass over a file, unless it has begun."""
        if (path := path.absolute()) not in self._passes:
            self._passes[path] = self._pool.submit(self._sha256, path)

    def sha256(self, path: Path) -> str:
        """The file's checksum; empty if it was refused before its pass began."""
        begun = self._passes.get(path.absolute())
        return begun.result() if begun else ""

    def keep_only(self, paths: Iterable[Path]) -> None:
        """Give up the passes over all other files, such as one that proved to be half copied."""
        self._dropped = self._passes.keys() - {path.absolute() for path in paths}

    def close(self) -> None:
        """Stop the thread, in the middle of a file if need be."""
        self.keep_only(())
        self._pool.shutdown(cancel_futures=True)

    def _sha256(self, path: Path) -> str:
        """In long blocks, since after each one the thread must wait for Python's lock."""
        digest = hashlib.sha256()
        block = memoryview(bytearray(min(path.stat().st_size + 1, 8 * limits.MB)))
        with path.open("rb", buffering=0) as file:
            while path not in self._dropped and (count := file.readinto(block)):
                digest.update(block[:count])
        return digest.hexdigest()
