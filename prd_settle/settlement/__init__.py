"""Runs `sql/` over a set of days, and returns results and each day's problems."""

from prd_settle.settlement.chunks import chunks
from prd_settle.settlement.engine import CheckedDay, check_days, settle, settle_days
from prd_settle.settlement.invoice_tables import INVOICE_TABLES
from prd_settle.settlement.results import (
    EVIDENCE_TABLES,
    INPUT_TABLES,
    RESULT_TABLES,
    DayRecord,
    Options,
    Results,
)

__all__ = [
    "EVIDENCE_TABLES",
    "INPUT_TABLES",
    "INVOICE_TABLES",
    "RESULT_TABLES",
    "CheckedDay",
    "DayRecord",
    "Options",
    "Results",
    "check_days",
    "chunks",
    "settle",
    "settle_days",
]
