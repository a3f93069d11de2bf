"""The one place where the solver's floats become decimals, and arrays become rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from prd_settle.sced.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Exact:
    """Decimals, as whole numbers of their last place. Sums and differences of them are exact."""

    whole: Ints
    places: int = 6  # or 2
    is_blank: Flags | None = None

    def __sub__(self, other: "Exact") -> "Exact":
        return Exact(self.whole - other.whole)


def exact(values: Floats, places: int = 6) -> Exact:
    """Floats to that many places, with ties away from zero. An infinite one is a blank cell."""
    scaled = np.asarray(values, dtype=float) * 10**places
    is_blank = np.isinf(scaled)
    scaled[is_blank] = 0
    scaled += np.copysign(0.5, scaled)
    return Exact(scaled.astype(np.int64), places, is_blank if is_blank.any() else None)


@dataclass(frozen=True)
class Coded:
    """Text or whole numbers, as each row's place in a list of words. None is a blank cell."""

    codes: Ints
    words: Sequence[str | int | None]


def coded(texts: "pd.Series[Any]") -> Coded:
    """A column of a DataFrame as one of a result."""
    codes, words = pd.factorize(texts)
    return Coded(codes + 1, [None, *words.tolist()])


def frame_of(columns: Mapping[str, Any], rows: Any = None) -> pd.DataFrame:
    """These columns, broadcast to one shape and read in its order, with `Decimal` figures.

    A column is `Exact`, `Coded`, an array, or one text for all rows. `rows` marks those to keep.
    """
    return _rows_of({column: _cells(values) for column, values in columns.items()}, rows)


def _cells(values: Any) -> Any:
    if isinstance(values, Exact):
        figures = [Decimal(n).scaleb(-values.places) for n in values.whole.ravel().tolist()]
        cells = np.array(figures, dtype=object).reshape(values.whole.shape)
        if values.is_blank is not None:
            cells[values.is_blank] = None
        return cells
    if isinstance(values, Coded):
        return np.array(values.words, dtype=object)[values.codes]
    return np.array(values, dtype=object) if isinstance(values, str) else values


def _rows_of(arrays: Mapping[str, Any], rows: Any) -> pd.DataFrame:
    spread = np.broadcast_arrays(*arrays.values())
    flat = [a.ravel() if rows is None else a[np.broadcast_to(rows, a.shape)] for a in spread]
    return pd.DataFrame(dict(zip(arrays, flat, strict=True)), copy=False)
