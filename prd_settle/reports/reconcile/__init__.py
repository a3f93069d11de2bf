"""Stored results against what PJM billed: compare, tie out, and name likely causes.

matching     whose figure it is, which line, and which days of ours it bills
weeks        of several month-to-date bills, the one that counts
pairing      each figure beside ours, or why it cannot be
adjustments  a row flagged A beside the change between stored versions
causes/      what would give the billed figure
files        the CSV files and the dispute workbook
"""

from prd_settle.reports.reconcile.compare import Request, reconciled
from prd_settle.reports.reconcile.figures import Cause, Outcome, Status
from prd_settle.reports.reconcile.result import Reconciliation

__all__ = ["Cause", "Outcome", "Reconciliation", "Request", "Status", "reconciled"]
