"""The buses and branches of a network file that are in service, and the islands they form."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from prd_settle.errors import InputError, Problem, listing
from prd_settle.sced.arrays import Flags, Floats, Ints
from prd_settle.sced.case.matpower import CaseFile, Matrix
from prd_settle.sced.case.timeline import row_problem

ISOLATED = 4  # MATPOWER's type for a bus that is out of service


@dataclass(frozen=True)
class Network:
    """A DC network. Buses and branches are counted from 0, in the file's order."""

    file: CaseFile
    bus_number: Ints
    demand_mw: Floats  # Pd
    shunt_mw: Floats  # Gs
    island: Ints
    branch_number: Ints  # row of mpc.branch, from 1
    from_bus: Ints
    to_bus: Ints
    susceptance: Floats  # MW for each radian
    shift: Floats  # radians
    rating_mw: Floats  # infinite where there is none
    limit_mw: Floats  # direction by branch: towards to_bus, then back. Rating and angle limits
    unit_bus: Ints  # for every row of mpc.gen; -1 where the bus is dropped
    warnings: list[Problem]

    @cached_property
    def bus_at(self) -> dict[int, int]:
        """Each bus's place, by its number."""
        return {number: place for place, number in enumerate(self.bus_number.tolist())}

    @property
    def island_count(self) -> int:
        """How many parts there are that no branch joins."""
        return int(self.island.max()) + 1

    def branches_of(
        self, rows: pd.DataFrame, problems: list[Problem], warnings: list[Problem]
    ) -> tuple[pd.DataFrame, Ints]:
        """A table's rows whose `branch` is in service, and each one's place."""
        count, numbers = len(self.file.branch), rows.branch.to_numpy(dtype=np.int64)
        places = pd.Index(self.branch_number).get_indexer(pd.Index(numbers))
        row: Any
        for row in rows[numbers > count].itertuples():
            cause = (
                f"branch {row.branch} is unknown: mpc.branch of {self.file.name} has {count} rows."
            )
            problems.append(row_problem(row, cause, "Give its row, from 1.", "unknown branch"))
        if len(idle := rows[(places < 0) & (numbers <= count)]):
            cause = f"these branches are out of service already: {listing(idle.branch.unique())}."
            warnings.append(row_problem(idle.iloc[0], cause, "", "idle branch"))
        return rows[places >= 0], places[places >= 0]

    def islands_without(self, branches: Ints) -> Ints:
        """Each bus's island, were these branches lost."""
        is_left = self.susceptance != 0
        is_left[branches] = False
        return islands(len(self.bus_number), self.from_bus[is_left], self.to_bus[is_left])

    def without(self, branches: Ints) -> "Network":
        """The network with these branches open. They keep their places, and carry nothing."""
        susceptance, limit_mw = self.susceptance.copy(), self.limit_mw.copy()
        susceptance[branches], limit_mw[:, branches] = 0, np.inf
        island = self.islands_without(branches)
        return replace(self, susceptance=susceptance, limit_mw=limit_mw, island=island)

    def why_no_bus(self, number: int) -> str:
        """Words for a bus number that is not in `bus_at`."""
        is_dropped = number in self.file.bus["bus_i"]
        return f"bus {number} is {'isolated' if is_dropped else 'not'} in {self.file.name}"


def islands(bus_count: int, from_bus: Ints, to_bus: Ints) -> Ints:
    """For each bus, a number that it shares with all that these branches join it to."""
    links = sparse.coo_array((np.ones(len(from_bus)), (from_bus, to_bus)), (bus_count, bus_count))
    return connected_components(links, directed=False)[1].astype(np.int64)


def build_network(file: CaseFile, may_run: Flags) -> Network:
    """The network, less isolated buses and islands with no load and no unit that `may_run`."""
    bus, branch = file.bus, file.branch
    problems = _bus_problems(bus)
    start = _places(bus, branch, "fbus", problems)
    end = _places(bus, branch, "tbus", problems)
    unit_bus = _places(bus, file.gen, "bus", problems)
    if not len(bus):
        raise InputError(*problems)
    is_live = bus["type"] != ISOLATED
    in_service = (branch["status"] > 0) & is_live[start] & is_live[end]
    if problems := problems + _branch_problems(branch, in_service):
        raise InputError(*problems)
    part = islands(len(bus), start[in_service], end[in_service])
    has_load = (bus["Pd"] != 0) | (bus["Gs"] != 0)
    kept = is_live & np.isin(part, [*part[has_load], *part[unit_bus[may_run]]])
    if not kept.any():
        raise InputError(Problem("has no load and no unit in service.", "Add them.", file.name))
    in_service &= kept[start]
    place = np.where(kept, np.cumsum(kept) - 1, -1)
    tap = np.where(branch["ratio"] == 0, 1, branch["ratio"])
    susceptance = file.base_mva / (branch["x"] * tap)[in_service]
    rating = np.where(branch["rateA"] == 0, np.inf, branch["rateA"])[in_service]
    swing = susceptance * np.radians(_angle_limits(branch) - branch["angle"])[:, in_service]
    return Network(
        file,
        bus_number=bus["bus_i"][kept].astype(np.int64),
        demand_mw=bus["Pd"][kept],
        shunt_mw=bus["Gs"][kept],
        island=np.unique(part[kept], return_inverse=True)[1],
        branch_number=np.flatnonzero(in_service) + 1,
        from_bus=place[start[in_service]],
        to_bus=place[end[in_service]],
        susceptance=susceptance,
        shift=np.radians(branch["angle"][in_service]),
        rating_mw=rating,
        limit_mw=np.minimum(rating, [swing.max(axis=0), -swing.min(axis=0)]),
        unit_bus=place[unit_bus],
        warnings=file.warnings + _dropped_load(bus, has_load & ~kept),
    )


def _angle_limits(branch: Matrix) -> Floats:
    """The least and greatest θ_from − θ_to, in degrees. Two zeros are no limit, nor is ±360."""
    least, most = branch["angmin"], branch["angmax"]
    is_given = (least != 0) | (most != 0)
    return np.array(
        [
            np.where(is_given & (least > -360), least, -np.inf),
            np.where(is_given & (most < 360), most, np.inf),
        ]
    )


def _bus_problems(bus: Matrix) -> list[Problem]:
    if not len(bus):
        return [Problem("mpc.bus has no rows.", "Add the buses.", bus.file)]
    numbers = bus["bus_i"]
    problems = [
        bus.problem(row, f"{numbers[row]:.15g} is no bus number.", "Count from 1.", "bus number")
        for row in bus.rows((numbers != np.round(numbers)) | (numbers < 0) | (numbers > 1e15))
    ]
    is_repeat = np.ones(len(bus), dtype=bool)
    is_repeat[np.unique(numbers, return_index=True)[1]] = False
    remedy = "Give each bus its own number."
    return problems + [
        bus.problem(row, f"bus {numbers[row]:.15g} is given twice.", remedy, "repeated bus")
        for row in bus.rows(is_repeat)
    ]


def _places(bus: Matrix, matrix: Matrix, column: str, problems: list[Problem]) -> Ints:
    """The row of mpc.bus that each row of a matrix names."""
    known = {number: row for row, number in enumerate(bus["bus_i"].tolist())}
    places = np.array([known.get(n, -1) for n in matrix[column].tolist()], dtype=np.int64)
    what = "unit" if matrix.name == "gen" else matrix.name
    for row in matrix.rows(places < 0) if known else ():
        cause = f"{what} {row + 1} is at unknown bus {matrix[column][row]:.15g}."
        remedy = "Correct the bus number, or add the bus to mpc.bus."
        problems.append(matrix.problem(row, cause, remedy, "unknown bus"))
    return places


def _branch_problems(branch: Matrix, in_service: Flags) -> list[Problem]:
    rules = (
        (branch["x"] == 0, "zero reactance", "Give it a small x, or merge its two buses."),
        (branch["rateA"] < 0, "a negative rateA", "Give its limit in MW, or 0 for none."),
        (branch["ratio"] < 0, "a negative tap ratio", "Give the ratio, or 0 for a line."),
        (branch["angmin"] > branch["angmax"], "angmin above angmax", "Give -360 and 360 for none."),
    )
    return [
        branch.problem(
            row,
            f"branch {row + 1}, from bus {branch['fbus'][row]:.15g} to bus "
            f"{branch['tbus'][row]:.15g}, has {fault}.",
            remedy,
            fault,
        )
        for broken, fault, remedy in rules
        for row in branch.rows(broken & in_service)
    ]


def _dropped_load(bus: Matrix, dropped: Flags) -> list[Problem]:
    if not dropped.any():
        return []
    cause = (
        f"{(bus['Pd'] + bus['Gs'])[dropped].sum():,.6g} MW of load is left out, at buses marked "
        f"isolated (type 4): {listing(bus['bus_i'][dropped].astype(np.int64))}."
    )
    return [bus.problem(bus.rows(dropped)[0], cause, "", "isolated load")]
