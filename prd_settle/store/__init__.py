"""Immutable numbered versions of each settled day. The format is set out in docs/store.md."""

from prd_settle.store.reading import Store, Version
from prd_settle.store.writing import Additions, Saved, adding, additions, why_what_if

__all__ = ["Additions", "Saved", "Store", "Version", "adding", "additions", "why_what_if"]
