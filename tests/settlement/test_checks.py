"""Each check stops a result that a fault in the SQL has spoilt."""

import pytest

import prd_settle
from prd_settle import database


@pytest.mark.parametrize(
    ("query", "right", "wrong", "check"),
    [
        ("results/readings", "exemption(", "99 + exemption(", "exempt_within_gross"),
        ("determinants/nodal_positions", "sum(decrement_mw)", "0", "demand_is_all_settled"),
        ("determinants/prd_shares", "gets_one_more::integer", "0", "shares_sum_to_the_hour"),
        ("results/statement", "sum(amount_usd)", "max(amount_usd)", "statement_sums_the_charges"),
        ("determinants/line_prices", "then loss", "then null", "statement_sums_the_charges"),
        ("results/prd_attribution", " 0::decimal", " 1::decimal", "csp_prd_is_never_charged"),
    ],
)
def test_a_spoilt_result_is_withheld(monkeypatch, sample, query, right, wrong, check):
    sql_text = database.sql_text
    assert right in sql_text(query)
    spoilt = sql_text(query).replace(right, wrong)
    monkeypatch.setattr(database, "sql_text", lambda n: spoilt if n == query else sql_text(n))
    with pytest.raises(prd_settle.RunError, match=check):
        prd_settle.compute("2025-07-15", sample)
