"""Load that one file counts twice shows against the demand that cleared."""

import pytest

from tests.settlement.conflicting import checked, load, shape, write_day


def share(part, meter):
    return load(lambda n: round(shape(n) * part, 6), meter_id=meter)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (share(2, "1"), "the load of ACME in PSEG is about twice its cleared demand"),
        (share(0.5, "1"), "the load of ACME in PSEG is about half of its cleared demand"),
        (share(1, "1") + share(1, "1a"), "meter_id 1, meter_id 1a have the same readings"),
        (
            share(0.8, "1") + share(0.2, "2") + share(0.2, "2 (new)"),
            "meter_id 2, meter_id 2 (new) have the same readings",
        ),
        (load(lambda n: shape(n // 2) / 2, minutes=30), 'set unit = "MWh"'),
    ],
)
def test_it_gives_one_warning(rows, words):
    write_day(rt_load=rows)
    [warning] = checked()
    assert warning.file == "rt_load.csv"
    assert words in str(warning)


def test_equal_meters_that_the_demand_bears_out_give_none():
    write_day(rt_load=share(0.52, "1") + share(0.52, "2"))
    assert checked() == ()
