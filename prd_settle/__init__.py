"""Shadow settlement of PJM load. The names here are the whole public interface."""

from typing import TYPE_CHECKING

from prd_settle.errors import InputError, Problem, RunError

if TYPE_CHECKING:
    from prd_settle.api import Settlement, compute

__version__ = "0.2.0"
__all__ = ["InputError", "Problem", "RunError", "Settlement", "__version__", "compute"]


def __getattr__(name: str) -> object:
    """Load DuckDB and pandas on first use, so that `--help` does not wait for them."""
    if name in ("Settlement", "compute"):
        from prd_settle import api

        return getattr(api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
