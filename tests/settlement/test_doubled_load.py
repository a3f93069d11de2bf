"""Load that one file counts twice shows against the demand that cleared."""

import pytest

from tests.settlement.conflicting import load, shape, shaped_day
from tests.together import case


@pytest.fixture(scope="module")
def base():
    return shaped_day()


def share(part, meter):
    return load(lambda n: round(shape(n) * part, 6), meter_id=meter)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (case(rt_load=share(2, "1")), "ACME in PSEG is about twice its cleared demand"),
        (case(rt_load=share(0.5, "1")), "ACME in PSEG is about half of its cleared demand"),
        (case(rt_load=share(1, "1") + share(1, "1a")), "meter_id 1, meter_id 1a have the same"),
        (
            case(rt_load=share(0.8, "1") + share(0.2, "2") + share(0.2, "2 (new)")),
            "meter_id 2, meter_id 2 (new) have the same readings",
        ),
        (case(rt_load=load(lambda n: shape(n // 2) / 2, minutes=30)), 'set unit = "MWh"'),
    ],
)
def test_it_gives_one_warning(outcome, words):
    [warning] = outcome.warnings
    assert warning.file == "rt_load.csv"
    assert words in str(warning)


@pytest.mark.parametrize("case", [case(rt_load=share(0.52, "1") + share(0.52, "2"))])
def test_equal_meters_that_the_demand_bears_out_give_none(outcome):
    assert (outcome.problems, outcome.warnings) == ([], [])
