"""A file reads the same at any size, and whether DuckDB scans it or Python parses it."""

import csv
import os
import random
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

import duckdb
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prd_settle.inputs.files import lines
from prd_settle.inputs.files.checksums import Checksums
from prd_settle.inputs.files.sieve import sift
from prd_settle.inputs.files.text import TextGrid
from prd_settle.inputs.rows import validation
from tests.days import DAY, starts, utc
from tests.inputs.reading import load_text, read
from tests.sweeps import sweep

ODD = ["", " ", '"', '""', ' "A"', '"A" ', '"A,B"', '"A""B"', 'A"B', '"A"B', '" A"', "\r", "\n"]
ODD += ["\t", "é", "\ufeff", "\x1a", "#", "\\", "Total", ",", "7", "007", "x" * 300]


def row_by_row():
    """Turns off the scan and the sieve."""
    return patch.object(TextGrid, "_has_plain_bytes", False)


def marred(rows, draw, count):
    """The rows as text, with odd characters before, after or in place of a few cells."""
    rows = [list(row) for row in rows]
    for _ in range(count):
        row = draw.choice(rows[1:])
        n, odd = draw.randrange(len(row)), draw.choice(ODD)
        row[n] = draw.choice([odd, odd + row[n], row[n] + odd, f'"{row[n]}"', f' "{row[n]}"'])
    end = draw.choice(["\n", "\r\n"])
    return end.join(map(",".join, rows)) + draw.choice([end, end, "", end * 2])


def check_cells(path, seed):
    """Wherever the scan gives numbered rows, they are the parser's. Returns whether it did."""
    draw = random.Random(seed)
    rows = [["lse", "zone", "load_mw"], *(["A", "PS", str(n)] for n in range(3))]
    path.write_bytes(marred(rows, draw, draw.randint(1, 3)).encode())
    grid, scanned = TextGrid(path, None), None
    with duckdb.cursor() as con, suppress(duckdb.Error):
        if source := grid.scan(con, 1, 3):
            scanned = con.execute(f"select source_row, c0, c1, c2 from {source}").fetchall()
    if scanned is None or any(number is None for number, *_ in scanned):
        return False
    parsed = [(n, [cell.strip() for cell in cells]) for n, cells in grid.rows() if cells][1:]
    assert [(n, [(cell or "").strip() for cell in cells]) for n, *cells in scanned] == [
        (n, cells if any(cells[3:]) else cells[:3]) for n, cells in parsed
    ], seed
    return True


def test_the_scan_gives_the_parsers_cells_or_none(tmp_path):
    assert sum(check_cells(tmp_path / "rt_load.csv", seed) for seed in range(300)) > 50


def check_any_size(seed):
    draw = random.Random(seed)
    header = ["datetime_beginning_utc", "pnode_name", "pnode_id", "total_lmp_rt", "version_nbr"]
    rows = [[utc(at), "BUS", "7", f"{n}.5", "1"] for n, at in enumerate(starts()[:4])]
    text = marred([header, *rows], draw, draw.randint(1, 2)).rstrip("\r\n") + "\n"
    others = f"{rows[0][0]},BUS,8,1.5,1\n"

    def reading(more):
        files = {"rt_lmp.csv": text + others * more, "pricing_points.csv": "zone,pnode_id\nPS,7\n"}
        return read("rt_lmp", files, also=["pricing_points"])

    small = reading(1)
    with patch.object(lines, "BLOCK_BYTES", 1000):
        assert reading(100) == small, text
    with row_by_row():
        assert reading(1) == small, text


@pytest.mark.parametrize("seed", sweep(range(6), [0, 1]))
def test_rows_for_other_pnodes_change_no_value_or_message(seed):
    check_any_size(seed)


def test_spaces_before_a_quoted_name_in_a_large_file():
    text = load_text(*range(24)).replace(",ACME", ', "ACME"')
    text += "2025-01-01,1,5,OTHER,PS\n" * 12_000
    assert set(read("rt_load", {"rt_load.csv": text}).column("lse")) == {"ACME"}


CELLS = st.integers(0, 10**11).map(str) | st.sampled_from([*ODD, "7.0", "-7", '"8"', '"8,9"'])


@given(
    st.lists(st.lists(CELLS | st.text("0123456789 :/é", max_size=12), max_size=5), min_size=1),
    st.integers(0, 3),
)
def test_the_sieve_drops_only_plain_ids_that_are_not_wanted(tmp_path, rows, place):
    text = "header\n" + "".join(",".join(row) + "\n" for row in rows)
    each = [f"{line}\n" for line in text.split("\n")[:-1]]
    wanted = {7, *(int(cell) for row in rows[::2] for cell in row if cell.isdecimal())}
    (tmp_path / "all").write_bytes(text.encode())

    with suppress(lines.NotPlainError):
        kept = list(sift(tmp_path / "all", tmp_path / "kept", ",", 1, place, wanted))

        assert (tmp_path / "kept").read_bytes().decode() == "".join(each[n - 1] for n in kept)
        for number, cells in enumerate(csv.reader(each), 1):
            assert number in kept or (cells[place].isdecimal() and int(cells[place]) not in wanted)


@pytest.mark.parametrize("form", ["{},BUS,{},30.125000,1", '"{}","A, B","{}","30.125","1"'])
def test_the_sieve_does_drop_them(tmp_path, form):
    rows = [form.format(DAY, pnode) for _ in range(3) for pnode in (1709725934, 8, 88, 725933)]
    (tmp_path / "all").write_bytes("\n".join(["header", *rows]).encode())
    kept = sift(tmp_path / "all", tmp_path / "kept", ",", 1, 2, {8, 709725933})
    assert list(kept) == [1, 3, 7, 11, 13]  # the header, pnode 8, and the last line


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (load_text(*range(24)).encode() + bytes(5000), "half-copied"),
        (load_text(*range(24)).encode("utf-16") + bytes(5000), "half-copied"),
        (load_text(*range(24)).replace(",3,", "\0" * 5000), "row 4: is not text"),
        (load_text(*range(24))[:-7], "is truncated"),
    ],
    ids=["unfilled end", "in UTF-16", "hole", "cut off"],
)
def test_a_half_copied_file_is_refused_with_no_checksum(content, words):
    with patch.object(Checksums, "_sha256", return_value="") as checksum:
        assert words in read("rt_load", {"rt_load.csv": content}).problems
    checksum.assert_not_called()


@pytest.mark.parametrize("change", ["rewritten at the same size", "longer", "deleted"])
def test_a_file_that_changes_while_it_is_read_is_refused(monkeypatch, change):
    path, text, validate = Path("input/rt_load.csv"), load_text(*[5] * 24), validation.validate

    def meanwhile(*arguments):
        if change == "deleted":
            with suppress(PermissionError):  # on Windows, while its checksum is being taken
                return path.unlink()
        time = path.stat().st_mtime
        path.write_text(text + "\n" * (change == "longer"), "utf-8", newline="")
        os.utime(path, (time, time + (change != "longer")))
        return validate(*arguments)

    assert read("rt_load", {path.name: text}).problems == ""
    monkeypatch.setattr(validation, "validate", meanwhile)
    assert "rt_load.csv: changed while it was" in read("rt_load", {path.name: text}).problems
