"""Each remedy that reading offers is followed to the letter, and gives the right load."""

from decimal import Decimal
from pathlib import Path

import pytest

import prd_settle
from tests.days import (
    DAY,
    EASTERN,
    LONG_DAY,
    SHORT_DAY,
    flat_day,
    series,
    starts,
    utc,
    write_tables,
)
from tests.inputs.books import book_of, edited, saved
from tests.inputs.meters import CENTRAL, assert_exact, lines, load_mw, read_load
from tests.inputs.reading import read
from tests.inputs.test_clocks import STANDARD, on
from tests.together import case

FOLDER = Path("in")


@pytest.fixture(scope="module")
def base():
    return flat_day()


def right_net(day, minutes=60):
    """Load is at $50 in either market, and what it falls short of the 120 MW cleared costs $2."""
    mws, each = list(load_mw(day, minutes).values()), 60 // minutes
    hours = [sum(mws[n : n + each]) / each for n in range(0, len(mws), each)]
    return sum(50 * mw + round(2 * (120 - mw), 2) for mw in hours)


def settle(day):
    return prd_settle.compute(day, FOLDER)


def hourly(header, stamp, day=DAY):
    return lines(f"{header},load_mw", lambda s, e, mw: f"{stamp(s, e)},{mw}", day)


def counted(day):
    return hourly("date,he", lambda s, e: f"{day},{starts(day).index(s) + 1}", day)


def spare_last(start, _):
    local = start.astimezone(EASTERN)
    return f"{LONG_DAY},{25 if local.fold else local.hour + 1}"


PLAIN = hourly("interval_start_utc", lambda s, e: utc(s))
IN_KW = lines("interval_start_utc,load_mw", lambda s, e, mw: f"{utc(s)},{mw * 1000}")
FALSE_Z = hourly("interval_start_ept", lambda s, e: on(EASTERN, s) + "Z")
TRUE_Z = PLAIN.replace("_utc", "_ept")
NO_OFFSET = hourly("Interval Start", lambda s, e: on(CENTRAL, s))
FROM_0 = hourly("date,hour_ending", lambda s, e: on(EASTERN, s, "%F,%H"))
NO_LENGTH = hourly("interval_start_utc,interval_end", lambda s, e: f"{utc(s)},{utc(s)}")
LOCALE = hourly("interval_start_ept,Time Zone", lambda s, e: f"{on(EASTERN, s)},CDT")
TWO_LOADS = lines(
    "interval_start_utc,Usage kW,Demand kW", lambda s, e, mw: f"{utc(s)},{mw * 1000},1"
)
ALL_YEAR = hourly("Start Time", lambda s, e: on(STANDARD, s), SHORT_DAY)

# The file, its day, words of the remedy, and the keys of an entry or the file as it is mended.
REMEDIES = {
    "title is right": ("In kW\n" + IN_KW, DAY, "true unit", 'unit = "kW"'),
    "header is right": ("In kW\n" + PLAIN, DAY, "true unit", 'unit = "MW"'),
    "z is false": (
        FALSE_Z,
        DAY,
        'time_zone = "America/New_York"',
        'time_zone = "America/New_York"',
    ),
    "z is true": (TRUE_Z, DAY, "write utc in the header", PLAIN),
    "no offset": (NO_OFFSET, DAY, "Set time_zone", 'time_zone = "America/Chicago"'),
    "hours from 0": (FROM_0, DAY, "hour_beginning", FROM_0.replace("_ending", "_beginning")),
    "stamps": (
        hourly("Time UTC", lambda s, e: utc(e)),
        DAY,
        'stamps = "beginning" or "ending"',
        'stamps = "ending"',
    ),
    "ten minutes": (
        lines("interval_start_utc,MWh", lambda s, e, mw: f"{utc(s)},10", DAY, 10),
        DAY,
        "Export it again at 5, 15, 30 or 60",
        PLAIN,
    ),
    "utc as eastern": (
        hourly("Start Time", lambda s, e: f"{s:%F %R}"),
        DAY,
        "set time_zone or stamps",
        'time_zone = "UTC"',
    ),
    "z under local": (
        hourly("Local Start Time", lambda s, e: on(EASTERN, s) + "Z"),
        DAY,
        'time_zone = "America/New_York"',
        'time_zone = "America/New_York"',
    ),
    "divided hour": (
        lines(
            "Date,HE,Minute,MW",
            lambda s, e, mw: f"{DAY},{s.astimezone(EASTERN).hour + 1},{s.minute + 7},1",
            DAY,
            15,
        ),
        DAY,
        "headed Start Time",
        hourly(
            "Date,HE,Start Time",
            lambda s, e: f"{DAY},{s.astimezone(EASTERN).hour + 1},{on(EASTERN, s, '%H:%M')}",
        ),
    ),
    "end is start": (NO_LENGTH, DAY, "take the other out", PLAIN),
    "zone of the site": (LOCALE, DAY, 'set aside as ""', 'columns = { "Time Zone" = "" }'),
    "two loads": (TWO_LOADS, DAY, 'name it ""', 'columns = { "Demand kW" = "" }'),
    "standard time": (ALL_YEAR, SHORT_DAY, '"UTC" or "EST"', 'time_zone = "EST"'),
    "25 counted": (counted(LONG_DAY), LONG_DAY, '"last" if', 'hour_25 = "last"'),
    "23 counted": (counted(SHORT_DAY), SHORT_DAY, 'hour_25 = "last"', 'hour_25 = "last"'),
    "25 is spare": (
        hourly("date,he", spare_last, LONG_DAY),
        LONG_DAY,
        'hour_25 = "repeated"',
        'hour_25 = "repeated"',
    ),
    "alias with a unit": (
        IN_KW.replace("load_mw", "Ch 1 (kW)"),
        DAY,
        "[aliases.rt_load]",
        '[aliases.rt_load]\n"Ch 1 (kW)" = "load_mw"',
    ),
}


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    """The problems of each case. Those of a day are tried together, each as an account."""
    found = {name: [] for name in REMEDIES}
    runs = {}
    for name, (_, day, *_) in REMEDIES.items():
        # A gap in the load is not reported while another file of load cannot be read.
        runs.setdefault((day, name == "utc as eastern"), []).append(name)
    for (day, _), cases in runs.items():
        folder, tables = tmp_path_factory.mktemp("in"), flat_day(day) | {"rt_load": []}
        names = {f"rt_load_{n}.csv": name for n, name in enumerate(cases)}
        tables["da_demand"] = [r | {"lse": n} for n in names.values() for r in tables["da_demand"]]
        for file, name in names.items():
            (folder / file).write_text(REMEDIES[name][0].replace("ACME", name))
        with pytest.raises(prd_settle.InputError) as refusal:
            prd_settle.compute(day, write_tables(folder, tables))
        for problem in refusal.value.problems:
            found[names[problem.file]].append(problem)
    return found


@pytest.mark.parametrize("name", REMEDIES)
def test_remedy(refusals, name):
    text, day, words, mended = REMEDIES[name]
    (problem,) = refusals[name]
    assert words in problem.remedy
    if mended.endswith("\n"):
        assert_exact(read_load(mended, day), day)
    else:
        assert_exact(read_load(text, day, mended), day)


def test_a_meter_that_changes_its_interval_is_given_a_column_of_minutes():
    rows = [(at, 60, 6) for at in starts()[:12]] + [(at, 15, "1.5") for at in starts(DAY, 15)[48:]]
    write_tables(FOLDER, flat_day())

    def write(header):
        text = "".join(f"{utc(at)},ACME,PS,{mwh},{minutes}\n" for at, minutes, mwh in rows)
        (FOLDER / "rt_load.csv").write_text(f"interval_start_utc,lse,zone,MWh,{header}\n{text}")

    write("remark")
    with pytest.raises(prd_settle.InputError, match="add a column, minutes") as refusal:
        settle(DAY)
    assert len(refusal.value.problems) == 1
    write("minutes")
    assert sum(settle(DAY).statement.amount_usd) == 24 * Decimal(50 * 6 + 2 * 114)


@pytest.mark.parametrize("name", ["meter_export.csv", "rt_load.csv"])
def test_the_draft_of_validate_is_pasted(cli, name):
    write_tables(FOLDER, flat_day() | {"rt_load": []})
    text = lines("Read Time,Usage", lambda _, e, mw: f"{on(EASTERN, e)},{mw * 250}", DAY, 15)
    (FOLDER / name).write_text(text.replace(",lse,zone", "").replace(",ACME,PSEG", ""))
    stopped = cli("compute", "--day", DAY, "--input", FOLDER)
    assert (stopped.status, stopped.err.count("prd-settle validate drafts")) == (2, 1)

    out = cli("validate", "--input", FOLDER).out
    Path("prd-settle.toml").write_text(out[out.index("# To use") :])

    result = settle(DAY)
    assert sum(result.statement.amount_usd) == right_net(DAY, 15)
    assert ["about half" in warning.cause for warning in result.warnings] == [True]  # 66 of 120


def net(day=DAY):
    return sum(settle(day).statement.amount_usd)


def only_problem(day=DAY):
    with pytest.raises(prd_settle.InputError) as refusal:
        settle(day)
    (problem,) = refusal.value.problems
    return problem


@pytest.mark.long
@pytest.mark.parametrize("minutes", [15, 60])
def test_a_central_day_needs_the_file_before_it_and_no_zeros(minutes):
    write_tables(FOLDER, flat_day() | {"rt_load": []})
    text = lines("Start Time (CT),MW", lambda s, e, mw: f"{on(CENTRAL, s)},{mw}", DAY, minutes)
    header, *rows = text.splitlines(keepends=True)
    (FOLDER / "rt_load_24.csv").write_text("".join([header, *rows[60 // minutes :]]))
    remedy = only_problem().remedy
    assert "the day before" in remedy
    assert "0" not in remedy

    (FOLDER / "rt_load_23.csv").write_text("".join([header, *rows[: 60 // minutes]]))
    assert net() == right_net(DAY, minutes)


def lacking(lost, day=DAY, minutes=60):
    rows = series(day, minutes, lse="ACME", zone="PS", load_mw=120)
    return {"rt_load": rows[:lost] + rows[lost + 1 :]}


@pytest.mark.parametrize(
    ("case", "offers_zero"),
    [
        (case(**lacking(18)), True),
        (case(**lacking(23)), False),
        (case(**lacking(50, DAY, 15)), False),
    ],
)
def test_zero_is_offered_only_for_an_hour_that_no_clock_explains(outcome, offers_zero):
    (problem,) = outcome.problems
    assert ("or 0" in problem.remedy) == offers_zero


def test_nor_is_it_offered_for_the_repeated_hour():
    write_tables(FOLDER, flat_day(LONG_DAY) | lacking(2, LONG_DAY))
    assert "or 0" not in only_problem(LONG_DAY).remedy


def load_book(values):
    rows = [[DAY, n, "ACME", "PSEG", value] for n, value in enumerate(values, 1)]
    return book_of([["date", "hour_ending", "lse", "zone", "load_mw"], *rows])


def reading_of(content):
    return read("rt_load", {"rt_load.xlsx": content})


def assert_flat_once_saved(content):
    reading = reading_of(content)
    assert (reading.column("load_mw"), reading.problems, reading.warnings) == ([120] * 24, "", "")


def only_warning(book):
    write_tables(FOLDER, flat_day() | {"rt_load": []})
    (FOLDER / "rt_load.xlsx").write_bytes(saved(book))
    (warning,) = settle(DAY).warnings
    return str(warning)


def test_formulas_are_one_problem_until_they_are_calculated():
    content = saved(load_book(["=2*60"] * 24))
    write_tables(FOLDER, flat_day() | {"rt_load": []})
    (FOLDER / "rt_load.xlsx").write_bytes(content)
    assert "Ctrl+Alt+F9" in only_problem().remedy

    calculated = edited(content, r"<v ?/>|<v></v>", "<v>120</v>")
    assert_flat_once_saved(edited(calculated, ' fullCalcOnLoad="1"', "", "xl/workbook.xml"))


def test_a_merged_total_is_unmerged():
    book = load_book([240, None, *[120] * 22])
    book.active.merge_cells("E2:E3")
    assert "unmerge them and give each its own" in only_warning(book)

    book.active.unmerge_cells("E2:E3")
    book.active["E2"] = book.active["E3"] = 120
    assert_flat_once_saved(saved(book))


def test_hidden_rows_are_unhidden_and_deleted():
    book = load_book([120] * 24)
    book.active["F1"] = "meter_id"
    for n in range(1, 25):
        book.active.append([DAY, n, "ACME", "PSEG", 5, "closed"])
        book.active.row_dimensions[25 + n].hidden = True
    assert "Unhide them, and delete any" in only_warning(book)

    book.active.row_dimensions.clear()
    book.active.delete_rows(26, 24)
    assert_flat_once_saved(saved(book))
