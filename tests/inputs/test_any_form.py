"""A day's load in a random unit, interval, zone, layout and encoding settles to the same cents."""

import random
from dataclasses import dataclass
from datetime import UTC, date, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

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


def hourly_mw(instant):
    """Each hour differs from those near it, and a twelfth of it is exact."""
    return 90 + Decimal("0.12") * (int(instant.timestamp()) // 3600 * 37 % 401)


@dataclass
class Form:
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
    def drawn(cls, draw):
        return cls(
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
        figure = (hourly_mw(start) + swing) * (1000 if self.unit[0] == "k" else 1)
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

    def write(self, day):
        near = [str(date.fromisoformat(day) + timedelta(days=n)) for n in range(-2, 3)]
        instants = [at for each in near for at in starts(each, self.minutes)]
        header, rows = (self.wide_rows if self.is_wide else self.long_rows)(instants)
        rows = rows[::-1] if self.is_newest_first else rows
        above, keys = [], ['constants = { lse = "ACME", zone = "PSEG" }']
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
        Path("in/usage.txt").write_bytes(text.encode(self.encoding))
        Path("prd-settle.toml").write_text(
            "\n".join(['decimal_mark = "."', 'date_order = "month-first"', "[[files]]"])
            + "\n".join(['\nmatch = "usage.*"', 'table = "rt_load"', *keys])
        )


@pytest.mark.parametrize("seed", range(24))
def test_the_same_cents(seed):
    day, form = (DAY, SHORT_DAY, LONG_DAY)[seed % 3], Form.drawn(random.Random(seed))
    place = {"lse": "ACME", "zone": "PSEG", "pnode_id": 7}
    tables = flat_day(day) | {"prd_registrations": []}
    tables["da_demand"] = series(day, **place, fixed_mw=100)
    tables["rt_lmp"] = series(day, pnode_id=7, lmp=lambda n: 20 + n * n, congestion=1, loss=0)
    write_tables(Path("in"), tables | {"rt_load": []})
    form.write(day)
    load = series(day, **place, load_mw=lambda n: hourly_mw(starts(day)[n]))
    expected, _ = reference.settle(tables | {"rt_load": load})

    result = prd_settle.compute(day, "in")

    assert {key: Fraction(amount) for key, amount in amounts(result).items()} == expected, form
    assert result.warnings == (), form
