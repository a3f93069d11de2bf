"""Output folders, under what Windows and full disks do to them."""

import errno
import os
import stat
import sys
from pathlib import Path

import duckdb
import pytest

from prd_settle.errors import InputError, RunError
from prd_settle.output import disk
from prd_settle.output.folder import staged_folder

OUT = Path("out")


def write(**files):
    with staged_folder(OUT) as folder:
        for name, text in files.items():
            (folder / name).write_text(text, "utf-8")


def contents():
    return {path.name: path.read_text("utf-8") for path in OUT.iterdir()}


@pytest.fixture
def held(monkeypatch):
    """How many more times a rename onto each name is refused."""
    refusals, real = {}, os.replace

    def replace(source, target):
        if refusals.get(Path(target).name, 0) > 0:
            refusals[Path(target).name] -= 1
            raise PermissionError(errno.EACCES, "Access is denied")
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.setattr(disk.time, "sleep", lambda seconds: None)
    return refusals


@pytest.mark.skipif(sys.platform == "win32", reason="modes stand in for Windows's access lists")
def test_no_folder_on_the_way_is_more_private_than_the_output_folder():
    with staged_folder(OUT) as folder:
        modes = {stat.S_IMODE(path.stat().st_mode) for path in (folder, folder.parent, OUT)}
    assert len(modes) == 1


def test_a_rename_that_a_scanner_holds_up_is_tried_again(held):
    write(a="old")
    held.update(a=3, b=1)
    write(a="new", b="new")
    assert contents() == {"a": "new", "b": "new"}


def test_a_file_that_stays_open_leaves_every_file_as_it_was(held):
    write(a="old", c="old")
    held.update(c=99)
    with pytest.raises(RunError, match=r"c: cannot be replaced.*Nothing was written"):
        write(a="new", b="new", c="new")
    assert contents() == {"a": "old", "c": "old"}


def test_a_file_is_never_absent_while_it_is_replaced(monkeypatch):
    write(a="old")
    seen, real = [], os.replace
    monkeypatch.setattr(os, "replace", lambda *p: (real(*p), seen.append((OUT / "a").exists())))
    write(a="new")
    assert seen == [True]


@pytest.mark.parametrize(
    "error",
    [
        OSError(errno.ENOSPC, "No space left on device"),
        duckdb.IOException('IO Error: Could not write file "x": No space left on device'),
    ],
)
def test_a_full_disk_is_named_with_its_path(error):
    with pytest.raises(RunError) as raised, staged_folder(OUT):
        raise error
    assert str(raised.value).startswith(f"{OUT.absolute()}: the disk is full.")
    assert not OUT.exists()


def test_long_names_are_cut_to_fit_and_stay_apart(monkeypatch):
    monkeypatch.setattr(disk, "LONGEST_PATH", len(str(Path.cwd())) + 31)
    assert disk.fitting(Path("a" * 25 + ".xlsx")) == Path("a" * 25 + ".xlsx")
    one, other = (disk.fitting(Path(f"statement_{'a' * 40}{n}.xlsx")) for n in (1, 2))
    assert one != other
    assert (len(one.name), one.name[:12], one.suffix) == (30, "statement_aa", ".xlsx")


def test_a_folder_too_deep_for_any_name_is_said_to_be_so(monkeypatch):
    monkeypatch.setattr(disk, "LONGEST_PATH", len(str(OUT.absolute())) + 30)
    with pytest.raises(InputError, match="too deep for Windows"), staged_folder(OUT) as folder:
        raise FileNotFoundError(errno.ENOENT, "No such file", str(folder / "statement.xlsx"))
