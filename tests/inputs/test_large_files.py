"""The quick paths for large files give what reading row by row gives."""

from datetime import date
from unittest.mock import Mock

import pytest

from prd_settle.config import Config
from prd_settle.database import scalar
from prd_settle.inputs import read_tables
from prd_settle.inputs.files import lines, text
from prd_settle.inputs.rows import validation
from prd_settle.inputs.tables import ALL_TABLES
from tests.days import DAY, starts, utc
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


def test_many_kept_lines_are_numbered_from_an_array_and_not_in_sql(monkeypatch):
    monkeypatch.setattr(text, "_MOST_LISTED", 47)
    monkeypatch.setattr(text, "json", None)
    files = {"rt_hrl_lmps.csv": "\n".join([HEADER, *LINES, ""]), "pricing_points.csv": POINTS}
    reading = read("rt_lmp", files, also=["pricing_points"])
    assert reading.column("source_row") == [5 * hour + n for hour in range(24) for n in (2, 5)]


def test_only_a_table_with_a_doubtful_row_goes_to_pandera(monkeypatch):
    schemas = Mock(wraps=validation._schema)
    monkeypatch.setattr(validation, "_schema", schemas)

    def reading(load):
        rows = f"interval_start_utc,lse,zone,fixed_mw\n{utc(starts()[0])},ACME,PSEG,{load}\n"
        return read("da_demand", {"da_demand.csv": rows})

    assert reading(0).column("fixed_mw") == [0]
    assert not schemas.called
    assert "fixed_mw is -0.000001, but cannot be negative" in str(reading("-0.000001").problems)
    assert schemas.call_count == 1


@pytest.mark.parametrize(("accounts", "megabytes"), [(1, 512), (12_500, 12_500 * 24 // 500)])
def test_a_large_day_is_allowed_more_memory(tmp_path, accounts, megabytes):
    hours = [utc(start) for start in starts()]
    rows = (f"{hour},LSE{n},PS,1\n" for n in range(accounts) for hour in hours)
    path = tmp_path / "rt_load.csv"
    path.write_text("interval_start_utc,lse,zone,load_mw\n" + "".join(rows))
    with read_tables([path], [ALL_TABLES["rt_load"]], date.fromisoformat(DAY), Config()) as data:
        limit = scalar(data.con, "select current_setting('memory_limit')")
    assert float(limit.removesuffix(" MiB")) == pytest.approx(megabytes * 1e6 / 2**20, abs=0.1)
