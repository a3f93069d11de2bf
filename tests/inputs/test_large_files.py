"""The quick paths for large files give what reading row by row gives."""

import threading
from datetime import date
from functools import partial
from unittest.mock import Mock

import pytest

from prd_settle import InputError, compute
from prd_settle.config import Config
from prd_settle.database import scalar
from prd_settle.inputs import read_tables
from prd_settle.inputs.files import lines
from prd_settle.inputs.rows import validation
from prd_settle.inputs.tables import ALL_TABLES
from prd_settle.settlement import engine
from tests.days import DAY, flat_day, starts, utc, write_tables
from tests.inputs.reading import read
from tests.inputs.test_plain_files import row_by_row

POINTS = "zone,pnode_id\nPSEG,7\nBGE,1709725933\n"
HEADER = "datetime_beginning_utc,pnode_name,pnode_id,total_lmp_rt,row_is_current"
LINES = [
    f"{utc(start)},BUS,{pnode},{n}.5,True"
    for n, start in enumerate(starts())
    for pnode in (7, 8, 77, 1709725933, 9725933)
]
CHANGES = {
    "clean": lambda lines: lines,
    "crlf": lambda lines: [f"{line}\r" for line in lines],
    "carriage returns alone": lambda lines: ["\r".join(lines)],
    "title and footer": lambda lines: ["Prices", "", *lines, "End of Report"],
    "empty line": lambda lines: [*lines[:50], "", *lines[50:]],
    "header again": lambda lines: [*lines[:50], HEADER, *lines[50:]],
    "quoted separator": lambda lines: [line.replace("BUS", '"BUS,8,A"') for line in lines],
    "quoted line break": lambda lines: [line.replace("BUS", '"A\nB,C,8,"') for line in lines],
    "id as a float": lambda lines: [line.replace(",7,", ", 7.0,") for line in lines],
    "bad price": lambda lines: [line.replace(",7,20.5", ",7,oops") for line in lines],
    "short last row": lambda lines: [*lines[:-1], lines[-1][:22]],
    "accents": lambda lines: [line.replace("BUS", "CAFÉ") for line in lines],
}


@pytest.mark.parametrize(
    ("change", "end"), [*((change, "\n") for change in CHANGES), ("clean", ""), ("clean", "\n\n")]
)
def test_scanning_and_sifting_change_no_row_number_value_or_message(monkeypatch, change, end):
    content = "\n".join(CHANGES[change]([HEADER, *LINES])) + end
    files = {"rt_hrl_lmps.csv": content.encode("cp1252"), "pricing_points.csv": POINTS}
    monkeypatch.setattr(lines, "BLOCK_BYTES", 1000)
    quick = read("rt_lmp", files, also=["pricing_points"])
    assert quick.column("pnode_id") == [7, 1709725933] * 24
    with row_by_row():
        assert read("rt_lmp", files, also=["pricing_points"]) == quick


@pytest.mark.parametrize("name", ["BUS", "BUS" * 90], ids=["sifted", "too wide to sift"])
def test_rows_keep_their_numbers_when_threads_share_the_file(name):
    rows = [
        f"{start},{name},{pnode},{n * 2_000 + pnode + 2},True"
        for n, start in enumerate(map(utc, starts()))
        for pnode in range(2_000)
    ]
    files = {"rt_hrl_lmps.csv": "\n".join([HEADER, *rows, ""]), "pricing_points.csv": POINTS}
    reading = read("rt_lmp", files, also=["pricing_points"])
    assert reading.column("pnode_id").count(7) == 24
    assert reading.column("source_row") == reading.column("lmp")


@pytest.fixture
def late_validation(monkeypatch):
    """Holds validation back until the day's positions are worked out. Gives a setter for it."""
    is_due, find = threading.Event(), engine.findings_by_day

    def release_then_find(*args, **options):
        is_due.set()
        return find(*args, **options)

    def when_due(validate, *args):
        assert is_due.wait(60)
        validate(*args)

    def use(validate):
        monkeypatch.setattr(validation, "validate", partial(when_due, validate))

    monkeypatch.setattr(engine, "findings_by_day", release_then_find)
    return use


def test_a_bad_row_stops_the_day_however_late_validation_finds_it(tmp_path, late_validation):
    late_validation(validation.validate)
    tables = flat_day()
    tables["da_demand"][3]["fixed_mw"] = -1
    with pytest.raises(InputError, match=r"row 5: fixed_mw is -1, but cannot be negative"):
        compute(DAY, write_tables(tmp_path, tables))


def test_no_result_is_given_if_validation_itself_fails(tmp_path, late_validation):
    late_validation(Mock(side_effect=MemoryError))
    with pytest.raises(MemoryError):
        compute(DAY, write_tables(tmp_path, flat_day()))


@pytest.mark.parametrize(("accounts", "megabytes"), [(1, 512), (12_500, 12_500 * 24 // 500)])
def test_a_large_day_is_allowed_more_memory(tmp_path, accounts, megabytes):
    hours = [utc(start) for start in starts()]
    rows = (f"{hour},LSE{n},PS,1\n" for n in range(accounts) for hour in hours)
    path = tmp_path / "rt_load.csv"
    path.write_text("interval_start_utc,lse,zone,load_mw\n" + "".join(rows))
    with read_tables([path], [ALL_TABLES["rt_load"]], date.fromisoformat(DAY), Config()) as data:
        limit = scalar(data.con, "select current_setting('memory_limit')")
    assert float(limit.removesuffix(" MiB")) == pytest.approx(megabytes * 1e6 / 2**20, abs=0.1)
