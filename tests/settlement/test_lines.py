"""The catalogue of lines, and what is said of a line that is not in it."""

from datetime import date

import pytest

from prd_settle.market import lines
from prd_settle.market.lines import Basis, Group, Standing


@pytest.mark.parametrize(
    ("basis", "numbers"),
    [
        (Basis.LOAD, [1230, 1340, 1360, 1377, 1378, 2220]),
        (Basis.LOAD_WITH_LOSSES, [1301, 1303, 1314, 1315, 1316, 1317, 1318, 1320]),
        (Basis.RECONCILED_LOAD, [*range(1430, 1491), 2420]),
        (Basis.NSPL, [1100, 1330, 1380]),
        (Basis.UCAP, [1305]),
    ],
)
def test_usual_bases(basis, numbers):
    assert [n for n in range(1000, 10_000) if lines.describe(n).basis is basis] == numbers


def test_a_users_line_is_grouped_by_its_id_and_claims_nothing():
    line = lines.describe(2345, "Regulation credit", "load")
    assert (line.name, line.group) == ("Regulation credit", Group.ANCILLARY)
    assert line.standing is Standing.GIVEN
    assert line.formula.endswith("as a credit")
    assert lines.describe(7000).group is Group.OTHER


def test_another_basis_is_not_pjms_formula():
    assert lines.describe(1100, basis="nspl").standing is Standing.CONFIRMED
    assert lines.describe(1100, basis="load").standing is Standing.GIVEN
    assert lines.describe(1610, basis="ucap").standing is Standing.CONFIRMED


@pytest.mark.parametrize(
    ("line", "day", "month"),
    [
        (1200, date(2025, 12, 31), "2025-12"),
        (1400, date(2025, 7, 1), "2025-09"),
        (1499, date(2025, 10, 31), "2025-12"),
        (2420, date(2025, 11, 30), "2026-01"),
        (2220, date(2025, 11, 30), "2025-11"),
    ],
)
def test_reconciliation_is_billed_two_months_later(line, day, month):
    assert lines.billing_month(line, day) == month
