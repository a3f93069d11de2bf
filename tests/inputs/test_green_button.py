"""Green Button usage, as XML and as CSV."""

import random
from collections import Counter
from decimal import Decimal

import pytest

from prd_settle.inputs.files import limits
from tests.days import DAY, LONG_DAY, starts
from tests.inputs.reading import read
from tests.inputs.test_files import damaged

MIDNIGHT = int(starts()[0].timestamp())
ENTRY = """[[files]]
match = "usage*"
table = "rt_load"
time_zone = "America/New_York"
constants = { lse = "ACME", zone = "PECO" }
"""


def entry(address, name, body, *related):
    links = "".join(f'<link rel="related" href="{link}"/>' for link in related)
    content = f"<content><espi:{name}>{body}</espi:{name}></content>"
    return f'<entry><link rel="self" href="{address}"/>{links}{content}</entry>\n'


def channel(values, seconds=3600, point=1, start=MIDNIGHT, **codes):
    """A meter reading with its type and one block. Its unit is Wh unless `codes` has another."""
    name = "-".join(map(str, (seconds, point, *codes, *codes.values())))
    meter = f"/User/9/UsagePoint/{point}/MeterReading/{name}"
    fields = "".join(f"<espi:{k}>{v}</espi:{k}>" for k, v in ({"uom": 72} | codes).items())
    readings = "".join(
        f"<IntervalReading><timePeriod><duration>{seconds}</duration><start>{start + n * seconds}"
        f"</start></timePeriod><value>{value}</value></IntervalReading>\n"
        for n, value in enumerate(values)
    )
    return (
        entry(f"{meter}/IntervalBlock/1", "IntervalBlock", readings)
        + entry(meter, "MeterReading", "", f"/ReadingType/{name}")
        + entry(f"/ReadingType/{name}", "ReadingType", fields)
    )


def feed(*channels, services=(0,)):
    points = "".join(
        entry(
            f"/User/9/UsagePoint/{n}",
            "UsagePoint",
            f"<ServiceCategory><kind>{kind}</kind></ServiceCategory>",
        )
        for n, kind in enumerate(services, 1)
    )
    return f'<feed xmlns:espi="http://naesb.org/espi">\n{points}{"".join(channels)}</feed>'


def usage(content, day=DAY, name="usage.xml"):
    return read("rt_load", {name: content}, day, toml=ENTRY)


def energy(reading):
    """MWh by meter."""
    assert reading.problems == ""
    total = Counter()
    for row in reading.rows:
        total[row["meter_id"]] += row["load_mw"] * row["minutes"] / 60
    return dict(total)


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ([2_000_000] * 24, {}),
        ([2_000] * 24, {"powerOfTenMultiplier": 3}),
        ([500_000_000] * 96, {"seconds": 900, "powerOfTenMultiplier": -3}),
        ([2_000_000] * 48, {"seconds": 1800, "uom": 38}),
        ([2] * 24, {"powerOfTenMultiplier": 6, "flowDirection": 4, "accumulationBehaviour": 4}),
    ],
)
def test_two_megawatts_however_they_are_given(values, codes):
    reading = usage(feed(channel(values, **codes)))
    assert set(reading.column("load_mw")) == {2}
    assert (energy(reading), reading.warnings) == ({"9/1": 48}, "")


def test_the_long_day():
    start = int(starts(LONG_DAY)[0].timestamp())
    reading = usage(feed(channel(range(0, 25_000_000, 1_000_000), start=start)), LONG_DAY)
    assert reading.column("load_mw") == list(range(25))


def test_readings_with_no_period_follow_their_blocks_start():
    block = f"<interval><duration>7200</duration><start>{MIDNIGHT + 3600}</start></interval>"
    block += "<IntervalReading><value>7000000</value></IntervalReading>" * 2
    kind = entry(
        "/ReadingType/1", "ReadingType", "<intervalLength>3600</intervalLength><uom>72</uom>"
    )
    reading = usage(feed(kind, entry("/IntervalBlock/1", "IntervalBlock", block)))
    assert [at.hour for at in reading.column("interval_start_utc")] == [5, 6]


def test_each_point_is_a_meter_and_only_electricity_is_load():
    mwh = [1_000_000] * 24
    reading = usage(
        feed(
            channel(mwh),
            channel(mwh, point=2, powerOfTenMultiplier=1),
            channel(mwh, point=3),
            channel(mwh, uom=73),
            channel(mwh, accumulationBehaviour=1),
            channel(mwh, uom=38, dataQualifier=8),
            channel([24_000_000], seconds=86_400),
            services=(0, 0, 1),
        )
    )
    assert energy(reading) == {"9/1": 24, "9/2": 240}
    for words in ("9/3 that are not of electricity", "uom 73", "running", "peaks", "an hour"):
        assert words in reading.warnings


DELIVERED = channel([3_000_000] * 24, flowDirection=1)
RECEIVED = channel([1_000_000] * 24, flowDirection=19)


@pytest.mark.parametrize(
    ("channels", "mwh", "words"),
    [
        ([DELIVERED, RECEIVED], 48, "taken off the load"),
        ([DELIVERED, RECEIVED, channel([2_000_000] * 24, flowDirection=4)], 48, "two ways"),
        ([DELIVERED, channel([750_000] * 48, seconds=900)], 72, "two ways"),
        ([DELIVERED, channel([3_100_000] * 96, seconds=900, uom=38)], 72, "two ways"),
    ],
    ids=["received", "net too", "quarters for half the day", "demand too"],
)
def test_nothing_is_counted_twice(channels, mwh, words):
    reading = usage(feed(*channels))
    assert sum(energy(reading).values()) == mwh
    assert words in reading.warnings


WHOLE = feed(DELIVERED, RECEIVED)
LAUGHS = "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(9))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (WHOLE[:-300], "is truncated"),
        (WHOLE.replace("</value>", "", 1), "is not valid XML"),
        (WHOLE.replace(">3000000<", "><", 1), "row 3: load_mw is blank"),
        (WHOLE.replace(">1000000<", ">-5<", 1), "its sign is in doubt"),
        (WHOLE.replace(str(MIDNIGHT), f"{MIDNIGHT}000"), "not seconds since 1970"),
        (WHOLE.replace('related" href="/R', 'related" href="/X'), "whose unit its links do not"),
        (feed(channel([1], uom=169)), "only readings of meter 9/1 that are not in Wh"),
        (feed(channel([1], seconds=600)), "duration is '600 s'"),
        (feed(channel([1], powerOfTenMultiplier=10**9)), "powerOfTenMultiplier"),
        (f'<!DOCTYPE feed [<!ENTITY a0 "ha">{LAUGHS}]>' + feed("&a9;"), "has a DTD"),
        (feed("<a>" * 100_000), "limit of 100"),
        (feed('<a b="' + "c" * 3 * limits.MB), "limit of 1 MB"),
        ('<?xml version="1.0" encoding="nonsense"?>' + WHOLE, "unknown encoding"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_refusals(content, words):
    assert words in usage(content).problems


def test_without_an_entry_it_is_named_and_other_xml_is_not():
    reading = read("rt_load", {"gb.xml": WHOLE, "task.xml": '<?xml version="1.0"?><Task/>'})
    assert "gb.xml: unused" in reading.warnings
    assert "task.xml" not in reading.warnings


def account(number, columns, cells, hours=range(24), kind="Electric usage", day=DAY):
    lines = ["Name,KW CENTRAL TIME LLC", 'Address,"1 MAIN ST, X"', f"Account Number,{number}", ""]
    lines.append(f"TYPE,DATE,START TIME,END TIME,{columns}")
    return "\n".join([*lines, *(f"{kind},{day},{n:02}:00,{n:02}:59,{cells}" for n in hours), ""])


def csv_usage(content, day=DAY):
    return usage(content, day, "usage.csv")


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("USAGE,UNITS,COST,NOTES", "1500.25,kWh,$0.13,"),
        ("USAGE,UNITS,COST,NOTES", "1500250,Wh,$0.13,* estimated"),
        ("USAGE (kWh),NOTES", "1500.25"),
    ],
)
def test_csv(columns, cells):
    reading = csv_usage(account("007", columns, cells) + account("008", columns, cells))
    assert energy(reading) == dict.fromkeys(["007", "008"], 24 * Decimal("1.50025"))
    assert reading.warnings == ""


def test_csv_with_exports_and_gas_on_the_long_day():
    columns, hours = "IMPORT (kWh),EXPORT (kWh),NOTES", [0, 1, *range(1, 24)]
    gas = account(7, columns, "9,9,", [0], "Natural gas usage", LONG_DAY)
    reading = csv_usage(account(7, columns, "3000,1000,", hours, day=LONG_DAY) + gas, LONG_DAY)
    assert energy(reading) == {"7": 75, "7 (received)": -25}
    assert "'Natural gas usage' are not used" in reading.warnings
    assert "taken off the load" in reading.warnings


def test_csv_with_no_electricity():
    gas = account(7, "USAGE,UNITS", "9,therms", kind="Natural gas usage")
    assert "has no Electric usage" in csv_usage(gas).problems


def test_csv_that_is_cut_off():
    text = account(7, "USAGE,UNITS,COST,NOTES", "1500.25,kWh,$0.13,")
    assert "is truncated" in csv_usage(text[:-16]).problems


def fuzz(seed, count):
    draw = random.Random(seed)
    forms = [feed(channel([5, 6]), channel([1], flowDirection=19, powerOfTenMultiplier=3))]
    forms.append(account(7, "IMPORT (kWh),EXPORT (kWh),NOTES", "3,1,", range(3)))
    files = {f"usage_{n}.xml": damaged(draw.choice(forms).encode(), draw) for n in range(count)}
    reading = read("rt_load", files, toml=ENTRY)
    assert set(reading.sources) == set(files)
    return reading


def test_no_damage_crashes_the_reader_or_hides_a_file():
    assert fuzz(seed=1, count=30).problems
