"""What a file system may do to a write: hold up a rename, refuse a long path, or be full."""

import errno
import hashlib
import sys
import tempfile
import time
from pathlib import Path

RENAME_PAUSES = (0.1, 0.4, 1.5, 4.0)  # on Windows a virus scanner holds new files for a moment
# Windows can be set to allow more, but Excel cannot then open the file.
LONGEST_PATH: int | None = 259 if sys.platform == "win32" else None
_FULL_CODES = (errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC))
_FULL_WORDS = ("no space left", "quota exceeded", "not enough space on the disk")


def rename(source: Path, target: Path) -> None:
    """Move a file or folder in one step, waiting for whatever holds it. A file is replaced."""
    for pause in RENAME_PAUSES:
        try:
            source.replace(target)
        except PermissionError:
            if target.is_dir():  # Windows's way of saying that the name is taken
                raise
            time.sleep(pause)
        else:
            return
    source.replace(target)


def excess(path: Path) -> int:
    """By how many characters a path is too long. Windows counts some characters as two."""
    length = len(str(path.absolute()).encode("utf-16-le", "surrogatepass")) // 2
    return max(0, length - LONGEST_PATH) if LONGEST_PATH else 0


def fitting(path: Path) -> Path:
    """The path, with the end of a name that is too long replaced by a code for the whole name."""
    if not excess(path):
        return path
    code = hashlib.sha256(path.name.encode(errors="replace")).hexdigest()[:6]
    cuts = (path.with_stem(f"{path.stem[:n]}~{code}") for n in range(len(path.stem), 0, -1))
    return next((cut for cut in cuts if not excess(cut)), path)


def is_full(error: BaseException) -> bool:
    """Whether an error means a full disk or quota. DuckDB's say so only in words."""
    if isinstance(error, OSError):
        return error.errno in _FULL_CODES
    is_duckdb = "duckdb" in type(error).__module__
    return is_duckdb and any(words in str(error).lower() for words in _FULL_WORDS)


def explained(error: BaseException) -> str:
    """An error's words. Stores and exports name their own full disks, so this is scratch space."""
    if not is_full(error):
        return str(error)
    path = getattr(error, "filename", None) or tempfile.gettempdir()
    return f"{full_disk(path)} TMPDIR names another folder for temporary files."


def full_disk(path: Path | str, harm: str = "Nothing was written.") -> str:
    """The message for a full disk."""
    return f"{path}: the disk is full. {harm}\n  Run again when the disk has room."
