"""Random cases, and a plain dispatch of them that shares nothing with the product.

It has an angle for each bus in each contingency, and every limit from the start.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from tests.sced import cases

PENALTY, SHORTAGE, RESERVE_SHORTAGE, REGULATION_SHORTAGE = 2000, 5000, 700, 400


@dataclass
class RandomCase:
    pd: np.ndarray
    lines: list  # start, end, x, tap, shift in degrees, limit
    units: list  # dicts
    prd: list  # bus, [(price, width)] from the dearest
    lost: list  # lists of lines
    loads: np.ndarray
    reserve: float = 40
    regulation: float = 15


def random_case(seed, buses=9):
    random = np.random.default_rng(seed)

    def number(low, high):
        return round(float(random.uniform(low, high)), 3)

    pairs = [(n, (n + 1) % buses) for n in range(buses)]
    pairs += [tuple(map(int, random.choice(buses, 2, replace=False))) for _ in range(buses // 2)]
    lines = [
        (a, b, number(0.02, 0.2), *((number(0.9, 1.1), number(-2, 2)) if n % 4 else (0, 0)), limit)
        for n, (a, b) in enumerate(pairs)
        for limit in [number(60, 170) if n % 5 else 0]
    ]
    units = [
        {
            "bus": int(random.integers(buses)),
            "min": number(0, 15),
            "steps": [
                (p, number(25, 60)) for p in sorted(number(5, 60 * n + 40) for _ in range(3))
            ],
            "ramp": number(0.8, 3),
            "reserve": (number(0, 25), number(0, 9)),
            "regulation": (number(0, 10), number(0, 20)),
        }
        for n in range(7)
    ]
    prd = [
        (int(bus), [(p, number(1, 4)) for p in sorted(number(30, 400) for _ in range(4))[::-1]])
        for bus in random.choice(buses, 3, replace=False)
    ]
    loads = (random.uniform(400, 520) + 220 * np.sin(np.arange(24) / 4) ** 2).round(3)
    lost = [[1], [3], [buses], [5, buses + 1]]
    return RandomCase(random.uniform(30, 70, buses).round(3), lines, units, prd, lost, loads)


def write(case, folder, shape="smooth", **more):
    units = list(enumerate(case.units, 1))
    text = cases.network(
        [cases.bus(n + 1, load) for n, load in enumerate(case.pd)],
        [cases.unit(u["bus"] + 1, round(most(u), 3), least=u["min"]) for u in case.units],
        [
            cases.line(a + 1, b + 1, limit, x=x, tap=tap, shift=shift)
            for a, b, x, tap, shift, limit in case.lines
        ],
    )
    tables = {
        "load_forecast": cases.hourly(*case.loads),
        "offers": ["unit,segment,price,mw"]
        + [f"{n},{k},{p},{mw}" for n, u in units for k, (p, mw) in enumerate(u["steps"])],
        "units": ["unit,ramp_mw_per_min,reserve_mw,reserve_price,regulation_mw,regulation_price"]
        + [",".join(map(str, (n, u["ramp"], *u["reserve"], *u["regulation"]))) for n, u in units],
        "reserve_requirements": [
            "reserve_mw,reserve_shortage_price,regulation_mw,regulation_shortage_price",
            f"{case.reserve},{RESERVE_SHORTAGE},{case.regulation},{REGULATION_SHORTAGE}",
        ],
        "contingencies": ["contingency,branch"]
        + [f"c{n},{line + 1}" for n, lines in enumerate(case.lost) for line in lines],
        "prd_registrations": [cases.REGISTRATION + ",shape"]
        + [
            f"p{n},A,LSE,A,PSEG,{bus + 1},0,{sum(mw for _, mw in bands):.3f},{shape}"
            for n, (bus, bands) in enumerate(case.prd)
        ],
        "prd_curves": ["prd_id,segment,price,mw"]
        + [
            f"p{n},{k},{price},{mw}"
            for n, (_, bands) in enumerate(case.prd)
            for k, (price, mw) in enumerate(bands)
        ],
    }
    return cases.write_case(folder, text, **tables | more)


def most(unit):
    return sum(mw for _, mw in unit["steps"])


class Model:
    """One hour. `before` is each unit's output in the hour before, if there was one."""

    def __init__(self, case, hour, before=None):
        self.cost, self.bounds, self.equal, self.at_most, self.bands = [], [], [], [], []
        share = case.pd / case.pd.sum()
        self.load = share * case.loads[hour]
        self.into = [{} for _ in case.pd]
        self._add_units(case, before)
        for bus, bands in case.prd:
            for price, width in bands:
                self.bands.append(self.variable(-price * width, 0, 1))  # the share that is on
                self.into[bus][self.bands[-1]] = -width
                self.load[bus] -= width
        short, over = self.variable(SHORTAGE), self.variable(SHORTAGE)
        for terms, part in zip(self.into, share, strict=True):
            terms |= {short: part, over: -part}
        overloads = [self.variable(PENALTY) for _ in case.lines]
        self.penalties = [short, over, *overloads]
        for lost in [[], *case.lost]:
            self._add_network(case, lost, overloads)

    def variable(self, cost=0, low=0, high=np.inf):
        self.cost.append(cost)
        self.bounds.append((low, high))
        return len(self.cost) - 1

    def _add_units(self, case, before):
        reserve = {self.variable(RESERVE_SHORTAGE): 1}
        regulation = {self.variable(REGULATION_SHORTAGE): 1}
        for n, unit in enumerate(case.units):
            steps = {self.variable(price, 0, mw): 1 for price, mw in unit["steps"]}
            less = dict.fromkeys(steps, -1)
            spin, swing = (
                self.variable(unit[s][1], 0, unit[s][0]) for s in ("reserve", "regulation")
            )
            reserve[spin] = regulation[swing] = 1
            self.into[unit["bus"]] |= steps
            self.at_most += [(steps | {spin: 1, swing: 1}, most(unit))]
            self.at_most += [(less | {swing: 1}, -unit["min"])]
            if before:
                change = 60 * unit["ramp"]
                self.at_most += [(steps, before[n] + change), (less, change - before[n])]
        self.equal += [(reserve, case.reserve), (regulation, case.regulation)]

    def _add_network(self, case, lost, overloads):
        angle = [self.variable(0, -np.inf) for _ in case.pd]
        balance = [dict(terms) for terms in self.into]
        for n, (a, b, x, tap, shift, limit) in enumerate(case.lines):
            if n in lost:
                continue
            flow, admittance = self.variable(0, -np.inf), 100 / (x * (tap or 1))
            ohm = {flow: 1, angle[a]: -admittance, angle[b]: admittance}
            self.equal.append((ohm, -admittance * np.radians(shift)))
            balance[a][flow], balance[b][flow] = -1, 1
            if limit:
                self.at_most += [({flow: sign, overloads[n]: -1}, limit) for sign in (1, -1)]
        self.bounds[angle[0]] = (0, 0)
        self.balances = getattr(self, "balances", [])
        self.balances.append(len(self.equal) + np.arange(len(balance)))
        self.equal += zip(balance, self.load, strict=True)

    def _dense(self, rows):
        matrix = np.zeros((len(rows), len(self.cost)))
        for n, (terms, _) in enumerate(rows):
            matrix[n, list(terms)] = list(terms.values())
        return matrix, np.array([bound for _, bound in rows])

    def _relaxed(self):
        found = linprog(
            self.cost, *self._dense(self.at_most), *self._dense(self.equal), self.bounds
        )
        assert found.status == 0
        return found

    def solve(self):
        """Cost less the worth of PRD, each bus's LMP, and the two reserve prices."""
        found = self._relaxed()
        duals = found.eqlin.marginals
        return found.fun, duals[np.array(self.balances)].sum(axis=0), duals[:2]

    def penalties_when_smooth(self):
        """MW of shortage, surplus and overload."""
        return self._relaxed().x[self.penalties].sum()

    def _whole(self, cost, none_of=()):
        (at_most, bound), (equal, value) = self._dense(self.at_most), self._dense(self.equal)
        lower, upper = np.array(self.bounds).T
        upper[list(none_of)] = 0
        return milp(
            cost,
            integrality=np.isin(np.arange(len(self.cost)), self.bands),
            bounds=Bounds(lower, upper),
            constraints=[
                LinearConstraint(at_most, ub=bound),
                LinearConstraint(equal, value, value),
            ],
            options={"mip_rel_gap": 0},
        )

    def solve_with_blocks(self):
        found = self._whole(self.cost)
        assert found.status == 0
        return found.fun

    def has_whole_solution_without_penalties(self):
        found = self._whole(np.zeros(len(self.cost)), self.penalties)
        assert found.status in (0, 2)
        return found.status == 0
