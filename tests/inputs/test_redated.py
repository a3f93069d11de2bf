"""A correction that gives a registration other dates. The day is 2025-06-24."""

import pytest

from tests.inputs.reading import read

HEADER = "prd_id,provider,provider_type,lse,zone,pnode_id,max_mw,start_date,end_date\n"
RANKED = '[[files]]\nmatch = "corrections/*"\npriority = 1\n'


def registrations(*rows):
    return HEADER + "".join(f"{prd},ACME,LSE,ACME,PS,7,{rest}\n" for prd, rest in rows)


@pytest.mark.parametrize(
    ("lower", "higher", "max_mw", "words"),
    [
        ("10,2025-06-01,", ["10,2025-06-01,2025-06-20"], [], "ends prd_id A on 2025-06-20"),
        ("10,,", ["10,,2025-06-20"], [], "ends prd_id A on 2025-06-20"),
        ("10,2025-06-01,2026-05-31", ["8,,2025-06-23"], [], "ends prd_id A on 2025-06-23"),
        ("10,2025-06-01,", ["8,2025-06-01,2025-06-24"], [8], "replaces prd_registrations.csv"),
        ("10,,", ["8,,2025-06-10", "9,2025-06-11,"], [9], "replaces prd_registrations.csv"),
        ("10,2025-06-01,", ["8,2025-06-10,2025-06-20"], [10], "whose row stands on the others"),
        ("10,2025-06-01,", ["8,2025-07-01,"], [10], "whose row stands on the others"),
        ("10,2025-06-01,", ["8,2024-06-01,2025-05-31"], [10], ""),  # last year's
    ],
)
def test_which_row_stands(lower, higher, max_mw, words):
    files = {
        "prd_registrations.csv": registrations(("A", lower), ("B", "3,,")),
        "corrections/prd_registrations.csv": registrations(*(("A", row) for row in higher)),
    }
    found = read("prd_registrations", files, toml=RANKED)
    assert (found.column("max_mw"), found.problems) == ([*max_mw, 3], "")
    assert words in found.warnings
    assert len(found.warnings.split("corrections/")) == 1 + bool(words)


def test_a_correction_of_one_month_leaves_the_rest_of_a_delivery_year():
    files = {
        "peak_loads.csv": "delivery_year,lse,zone,plc_mw\n2025/26,ACME,PS,10\n",
        "corrections/peak_loads.csv": "month,lse,zone,plc_mw\n2025-06,ACME,PS,8\n",
    }
    assert read("peak_loads", files, day="2025-07-01", toml=RANKED).column("plc_mw") == [10]
