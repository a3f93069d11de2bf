"""Shadow settlement of PJM load. The names here are the whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING

from prd_settle.errors import InputError, Problem, RunError

if TYPE_CHECKING:
    from prd_settle.api import Settlement, compute
    from prd_settle.library.books import ClosedMonth, close
    from prd_settle.library.dispatch import Dispatch, clear_case
    from prd_settle.library.ranges import SettledRange, StoredResults, read_results, settle_range
    from prd_settle.library.reconciliation import Reconciliation, reconcile

__version__ = "0.2.0"
__all__ = [
    "ClosedMonth",
    "Dispatch",
    "InputError",
    "Problem",
    "Reconciliation",
    "RunError",
    "SettledRange",
    "Settlement",
    "StoredResults",
    "__version__",
    "clear_case",
    "close",
    "compute",
    "read_results",
    "reconcile",
    "settle_range",
]
_MODULES = {
    "Settlement": "api",
    "compute": "api",
    "SettledRange": "library.ranges",
    "settle_range": "library.ranges",
    "StoredResults": "library.ranges",
    "read_results": "library.ranges",
    "ClosedMonth": "library.books",
    "close": "library.books",
    "Dispatch": "library.dispatch",
    "clear_case": "library.dispatch",
    "Reconciliation": "library.reconciliation",
    "reconcile": "library.reconciliation",
}


def __getattr__(name: str) -> object:
    """Load DuckDB and pandas on first use, so that `--help` does not wait for them."""
    if name in _MODULES:
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
