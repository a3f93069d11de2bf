"""A day's load in a random unit, interval, zone, layout and encoding settles to the same cents."""

import random
from dataclasses import dataclass
from datetime import UTC, date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest

import prd_settle
from tests.days import (
    DAY,
    EASTERN,
    LONG_DAY,
    SHORT_DAY,
    amounts,
    flat_day,
    series,
    starts,
    write_tables,
)
from tests.inputs.meters import CENTRAL
from tests.settlement import reference

ZONES = {"America/New_York": EASTERN, "America/Chicago": CENTRAL, "UTC": UTC}
SHORT_NAMES = {"America/New_York": "EPT", "America/Chicago": "CT", "UTC": "UTC"}


def hourly_mw(instant, seed):
    """Each hour and seed differs from those near it, and a twelfth of it is exact."""
    return 90 + Decimal("0.12") * (int(instant.timestamp()) // 3600 * 37 % 401 + seed)


@dataclass
class Form:
    seed: int
    unit: str
    unit_in: str
    minutes: int
    zone: str
    zone_in: str
    stamps: str
    is_wide: bool
    is_newest_first: bool
    delimiter: str
    encoding: str

    @classmethod
    def drawn(cls, seed):
        draw = random.Random(seed)
        return cls(
            seed,
            draw.choice(["kW", "kWh", "MW", "MWh"]),
            draw.choice(["header", "title", "row", "column", "entry"]),
            draw.choice([5, 15, 30, 60]),
            draw.choice(list(ZONES)),
            draw.choice(["header", "title", "column", "entry"]),
            draw.choice(["beginning", "ending"]),
            draw.random() < 0.35,
            draw.random() < 0.3,
            draw.choice(",;\t|"),
            draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        )

    def value(self, start):
        """Within an hour, intervals are by turns over and under its mean."""
        swing = 0 if self.minutes == 60 else 6 if start.minute // self.minutes % 2 else -6
        figure = (hourly_mw(start, self.seed) + swing) * (1000 if self.unit[0] == "k" else 1)
        return figure * self.minutes / 60 if self.unit.endswith("h") else figure

    def long_rows(self, instants):
        shift = timedelta(minutes=self.minutes * (self.stamps == "ending"))
        rows = [
            [f"{(at + shift).astimezone(ZONES[self.zone]):%m/%d/%Y %H:%M}", self.value(at)]
            for at in instants
        ]
        return [f"Interval {self.stamps}", "Usage"], rows

    def wide_rows(self, instants):
        by_day = {}
        for at in instants:
            local = at.astimezone(ZONES[self.zone])
            minute = 60 * local.hour + local.minute + self.minutes * (self.stamps == "ending")
            by_day.setdefault(local.date(), {})[local.fold, minute] = self.value(at)
        columns = sorted({column for cells in by_day.values() for column in cells})
        names = [f"{minute // 60:02}:{minute % 60:02}" + "*" * fold for fold, minute in columns]
        rows = [[day, *(cells.get(c, "") for c in columns)] for day, cells in by_day.items()]
        return ["Date", *names], rows

    def write(self, folder, day):
        """Write the file of the seed's account. Gives its entry."""
        near = [str(date.fromisoformat(day) + timedelta(days=n)) for n in range(-2, 3)]
        instants = [at for each in near for at in starts(each, self.minutes)]
        header, rows = (self.wide_rows if self.is_wide else self.long_rows)(instants)
        rows = rows[::-1] if self.is_newest_first else rows
        above, keys = [], [f'constants = {{ lse = "L{self.seed}", zone = "PSEG" }}']
        figures = len(header) - 1
        if self.unit_in == "header":
            header[1:] = [f"{name} ({self.unit})" for name in header[1:]]
        if self.zone_in == "header":
            header[0] += f" ({SHORT_NAMES[self.zone]})"
        for where, name, title, key, value in (
            (self.unit_in, "UOM", "Values in", "unit", self.unit),
            (self.zone_in, "Time Zone", "Time zone:", "time_zone", self.zone),
        ):
            above += [[f"{title} {value}"]] * (where == "title")
            keys += [f'{key} = "{value}"'] * (where == "entry")
            if where == "column":
                header, rows = [*header, name], [[*row, value] for row in rows]
        below = [["", *[self.unit] * figures]] * (self.unit_in == "row")
        text = "".join(
            self.delimiter.join(map(str, r)) + "\r\n" for r in (*above, header, *below, *rows)
        )
        name = f"usage_{self.seed}.txt"
        (folder / name).write_bytes(text.encode(self.encoding))
        return ["[[files]]", f'match = "{name}"', 'table = "rt_load"', *keys]


DAYS, SEEDS = (DAY, SHORT_DAY, LONG_DAY), range(24)


def plain_day(day, seeds):
    """Each seed is an account."""
    tables = flat_day(day) | {"prd_registrations": [], "da_demand": [], "rt_load": []}
    tables["rt_lmp"] = series(day, pnode_id=7, lmp=lambda n: 20 + n * n, congestion=1, loss=0)
    for seed in seeds:
        place = {"lse": f"L{seed}", "zone": "PSEG", "pnode_id": 7}
        mws = [hourly_mw(start, seed) for start in starts(day)]
        tables["da_demand"] += series(day, **place, fixed_mw=100)
        tables["rt_load"] += series(day, **place, load_mw=mws.__getitem__)
    return tables


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Each day is settled once, with a third of the seeds."""

    def settle(day, seeds):
        folder = write_tables(
            tmp_path_factory.mktemp("in"), plain_day(day, seeds) | {"rt_load": []}
        )
        settings = ['decimal_mark = "."', 'date_order = "month-first"']
        settings += [line for seed in seeds for line in Form.drawn(seed).write(folder, day)]
        (folder / "prd-settle.toml").write_text("\n".join(settings), "utf-8")
        return prd_settle.compute(day, folder)

    return {day: settle(day, SEEDS[n::3]) for n, day in enumerate(DAYS)}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_same_cents(results, seed):
    day = DAYS[seed % 3]
    expected, _ = reference.settle(plain_day(day, [seed]))
    found = {k: Fraction(usd) for k, usd in amounts(results[day]).items() if k[0] == f"L{seed}"}
    assert found == expected, Form.drawn(seed)
    assert results[day].warnings == ()
