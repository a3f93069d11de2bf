"""Closing a month: what is booked, what is accrued, what has changed since, and the journal."""

from prd_settle.books.closing import Closed, Request, closing

__all__ = ["Closed", "Request", "closing"]
