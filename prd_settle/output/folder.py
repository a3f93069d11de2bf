"""An output folder that gets all of a run's files, or none of them."""

import os
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from prd_settle.errors import InputError, Problem, RunError, listing
from prd_settle.output import disk

_SCRATCH = ".prd-settle-"


@contextmanager
def staged_folder(out: Path) -> Iterator[Path]:
    """Give a scratch folder, and move what is written there into `out` if the block succeeds.

    Other files in `out` are left alone. On any failure `out` is as it was.
    """
    created = [folder for folder in (out, *out.parents) if not folder.exists()]
    # Not mkdtemp: on Windows its folder is its owner's alone, and so is a file moved out of it.
    scratch = out / f"{_SCRATCH}{uuid.uuid4().hex[:8]}"
    try:
        with _explained(out):
            _make(scratch / "new", out)
            yield scratch / "new"
            _publish(scratch / "new", scratch / "old", out)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        for folder in created:
            with suppress(OSError):  # only an empty folder goes
                folder.rmdir()


def clear_abandoned(out: Path) -> None:
    """Delete the scratch folders of killed runs. The caller holds a lock, so none is in use."""
    for abandoned in out.glob(f"{_SCRATCH}????????"):
        shutil.rmtree(abandoned, ignore_errors=True)


def _make(folder: Path, out: Path) -> None:
    try:
        folder.mkdir(parents=True)
    except OSError as error:
        if disk.is_full(error) or disk.excess(folder):
            raise
        cause = f"cannot be used as the output folder: {error.strerror}."
        raise InputError(Problem(cause, "Name a folder that you can write to.", str(out))) from None


@contextmanager
def _explained(out: Path) -> Iterator[None]:
    """Windows calls a path that is too long "not found", and a full disk names no path."""
    try:
        yield
    except Exception as error:
        if disk.is_full(error):
            raise RunError(disk.full_disk(out.absolute())) from None
        name = error.filename if isinstance(error, OSError) else None
        if isinstance(name, str) and (excess := disk.excess(Path(name))):
            cause = f"is too deep for Windows: the path of {Path(name).name} would not fit."
            remedy = f"Name a folder whose path is at least {excess} characters shorter."
            raise InputError(Problem(cause, remedy, str(out.absolute()))) from None
        raise


def _publish(new: Path, old: Path, out: Path) -> None:
    """Move the files in. Each is replaced in one step, and a spare lets a failure be undone."""
    done: list[Path] = []
    for name in sorted(path.relative_to(new) for path in new.rglob("*") if path.is_file()):
        target = out / name
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.is_file():
                _keep_spare(target, old / name)
            disk.rename(new / name, target)
        except OSError as error:
            stuck = [each for each in done if not _undo(out / each, old / each)]
            if disk.is_full(error) and not stuck:
                raise
            harm = f"Only {listing(stuck)} was written." if stuck else "Nothing was written."
            raise RunError(
                f"{target}: cannot be replaced ({error.strerror}). {harm}\n"
                "  If it is open in Excel, close it and run again; or name another --out."
            ) from None
        done.append(name)


def _keep_spare(file: Path, spare: Path) -> None:
    spare.parent.mkdir(parents=True, exist_ok=True)
    if sys.platform != "win32":  # where a link to a file that is open could not be deleted
        with suppress(OSError):
            os.link(file, spare)
            return
    shutil.copy2(file, spare)


def _undo(target: Path, spare: Path) -> bool:
    try:
        if spare.exists():
            disk.rename(spare, target)
        else:
            target.unlink()
    except OSError:
        return False
    return True
