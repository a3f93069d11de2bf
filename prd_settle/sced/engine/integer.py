"""The exact integer step: each block of PRD on or off (equation 3)."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from prd_settle.sced.arrays import MW_TOLERANCE, Flags, Floats, Ints
from prd_settle.sced.engine.highs import LinearProgram
from prd_settle.sced.engine.interval import Slacks

# Among hundreds of blocks, proving the last ten-thousandth of the cost can take minutes.
NEAR_ENOUGH = 1e-4
_FEW_BLOCKS = 100


class Choice(NamedTuple):
    """How the bands are to be chosen."""

    is_block: Flags  # by PRD
    in_order: bool  # whether a block may go off only after its PRD's cheaper ones
    least: str | None = None  # a kind of slack to have the least of, whatever that costs


def choose_bands(
    lp: LinearProgram, choice: Choice, prd: Ints, columns: Ints, slacks: Slacks[Ints]
) -> Floats | None:
    """The values of a program's columns, with whole blocks. The program is used up.

    `columns` are those of the bands, cheapest first within each `prd`.
    """
    count = lp.column_count
    if choice.least:
        cost = np.zeros(count)
        cost[getattr(slacks, choice.least)] = 1
        lp.set_columns(np.arange(count), lp.columns[0], lp.columns[1], cost)
    lower, upper = lp.columns[:2, columns]
    is_open = choice.is_block[prd] & (upper - lower > MW_TOLERANCE)
    prd, columns, lower, upper = (values[is_open] for values in (prd, columns, lower, upper))
    is_off = lp.add_columns(len(columns), 0)
    lp.set_columns(is_off, np.zeros(len(is_off)), np.ones(len(is_off)), np.zeros(len(is_off)))
    lp.add_rows(_differences(lp, columns, is_off, upper - lower), lower, lower)
    if choice.in_order:
        cheaper = np.flatnonzero(prd[:-1] == prd[1:])
        lp.add_rows(
            _differences(lp, is_off[cheaper], is_off[cheaper + 1], np.ones(len(cheaper))), 0
        )
    gap = NEAR_ENOUGH if len(is_off) > _FEW_BLOCKS and not choice.least else 0
    if (values := lp.solve_in_integers(is_off, gap)) is None:
        return None
    values[columns] = np.where(values[is_off] > 0.5, upper, lower)
    return values[:count]


def _differences(lp: LinearProgram, first: Ints, second: Ints, times: Floats) -> sparse.csr_array:
    """Rows of: first column − times × second column."""
    cells = np.tile(np.arange(len(first)), 2), np.append(first, second)
    entries = np.append(np.ones(len(first)), -times)
    return sparse.csr_array((entries, cells), (len(first), lp.column_count))
