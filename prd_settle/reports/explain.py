"""One hour of one account in one zone, as a short proof from the source rows to the amounts."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import groupby
from typing import Any

from prd_settle import database
from prd_settle.database import literal
from prd_settle.errors import InputError, Problem, listing
from prd_settle.market import calendar
from prd_settle.market.choices import ExemptionCap, PriceTest
from prd_settle.market.lines import LINE_ITEMS
from prd_settle.market.zones import find_zone
from prd_settle.reports import words
from prd_settle.reports.scope import find_name
from prd_settle.reports.words import dollars, exact
from prd_settle.settlement.results import Results

Row = dict[str, Any]
_VERDICTS = {True: "YES", False: "NO", None: "not reached"}
_QUANTITIES = {"demand": "F + P + D", "deviation": "charged deviation", "reliability": "L"}


def hour_start(day: date, label: str) -> datetime:
    """The start of the day's hour with that ending: `7`, `07`, `HE 7` or `2*`."""
    wanted = label.strip().upper().removeprefix("HE").strip().lstrip("0")
    starts = {calendar.hour_ending(start): start for start in calendar.intervals(day)}
    if wanted not in starts:
        odd = {23: ", but for 3: the clocks went forward", 25: ", or 2* for the repeated hour"}
        remedy = f"Give an hour ending from 1 to 24{odd.get(len(starts), '')}."
        raise InputError(Problem(f"{day} has no hour ending {label}.", remedy))
    return starts[wanted]


def explain_hour(results: Results, lse: str, zone: str | None, start: datetime) -> str:
    """The proof, from the results of the hour's day. `zone` may be left out if there is one."""
    places = results.con.execute(
        "select distinct lse, zone from deviations order by all"
    ).fetchall()
    _refuse_provider(results, lse, [name for name, _ in places])
    lse = find_name(lse, list(dict.fromkeys(name for name, _ in places)), "LSE")
    zones = [place for name, place in places if name == lse]
    if zone is None and len(zones) > 1:
        raise InputError(
            Problem(f"{lse} is in several zones.", f"Give --zone: {listing(zones, 25)}.")
        )
    known = find_zone(zone or "")
    zone = find_name(known.name if known else zone or zones[0], zones, f"load of {lse} in zone")
    return "\n".join(_Proof(results, lse, zone, start).lines())


def _refuse_provider(results: Results, name: str, lses: list[str]) -> None:
    query = (
        f"select distinct lse from prd_attribution where lower(provider) = lower({literal(name)})"
    )
    served_by = sorted(lse for (lse,) in results.con.execute(query).fetchall())
    if served_by and name.lower() not in map(str.lower, lses):
        cause = f"{name} provides PRD but has no load, so it is charged nothing (section 12.1.6)."
        raise InputError(
            Problem(cause, f"Give the LSE that serves the load: {listing(served_by)}.")
        )


class _Proof:
    """Every figure on the right of an `=` is the engine's, but for the steps of the three tests."""

    def __init__(self, results: Results, lse: str, zone: str, start: datetime) -> None:
        self._con, (self._record,), self._start = results.con, results.days, start
        self._when = f"date_trunc('hour', interval_start_utc) = {literal(start)}"
        self._where = f"lse = {literal(lse)} and zone = {literal(zone)} and {self._when}"
        (self._hour,) = self._rows("deviations")
        self._prd = self._rows("prd_attribution", "prd_id")
        self._modeled = [prd for prd in self._prd if prd["is_modeled"]]
        self._charges = self._rows("charges", "line_item, determinant, pnode_id")

    def _rows(self, table: str, order: str = "all") -> list[Row]:
        return database.records(self._con, f"from {table} where {self._where} order by {order}")

    def lines(self) -> Iterator[str]:
        hour, record = self._hour, self._record
        local = calendar.eastern(self._start)
        yield f"{hour['lse']} in {hour['zone']}, {calendar.describe(self._start)}"
        yield f"Starts {local:%H:%M %Z} ({self._start:%H:%M} UTC). {words.versions([record])}."
        yield f"Prices: {words.PRICE_STATUSES[record.price_status]}."
        parts = {
            "Quantities, MWh": self._quantities(),
            "Prices, $/MWh": self._prices(),
            "Deviation and exemption (Manual 11 section 12.1.5)": self._exemption(),
            "Charges: quantity x rate, to the cent (positive is owed to PJM)": self._amounts(),
            "Under the other readings": self._readings(),
            "Attribution to PRD (section 12.1.6): in the charges already": self._attribution(),
        }
        filled = ((title, body) for title, lines in parts.items() if (body := list(lines)))
        for number, (title, body) in enumerate(filled, 1):
            yield f"\n{number}. {title}"
            yield from (f"   {line}" for line in body)

    def _quantities(self) -> Iterator[str]:
        bids = self._rows("da_demand", "source_file, source_row")
        for bid in bids:
            figures = (
                f"{name} {exact(bid[f'{name}_mw'])}"
                for name in ("fixed", "price_sensitive", "decrement")
            )
            yield f"{_place([bid])}: {', '.join(figures).replace('_', '-')}{_tags(bid, 'bid_id')}"
        if not bids:
            yield "No day-ahead row, so nothing cleared."
        loads = self._rows("rt_load", "pnode_id, meter_id, interval_start_utc")
        for _, group in groupby(loads, lambda row: (row["pnode_id"], row["meter_id"])):
            rows = list(group)
            values = ", ".join(_load(row) for row in rows)
            mean = "the mean of " * (len(rows) > 1)
            yield f"{_place(rows)}: load {mean}{values}{_tags(rows[0], 'meter_id')}"
        for label, name in (
            ("F  day-ahead fixed demand", "da_fixed_mwh"),
            ("P  day-ahead price-sensitive demand", "da_price_sensitive_mwh"),
            ("D  day-ahead decrement bids", "da_decrement_mwh"),
            ("L  real-time load", "rt_load_mwh"),
        ):
            yield f"{label:<36}= {exact(self._hour[name])}"

    def _prices(self) -> Iterator[str]:
        used = {
            ("da" if row["line_item"] == 1200 else "rt", row["pnode_id"])
            for row in self._charges
            if row["line_item"] in (1200, 1205)
        }
        used |= {(market, prd["pnode_id"]) for prd in self._modeled for market in ("da", "rt")}
        for market, pnode in sorted(used, key=lambda pair: pair[::-1]):
            at = f"pnode_id = {pnode} and {self._when}"
            query = f"from prices where market = '{market}' and {at}"
            for price in database.records(self._con, query):
                rows = database.records(
                    self._con, f"from {market}_lmp where {at} and minutes = {price['minutes']}"
                )
                parts = " + ".join(
                    f"{name} {_term(price[name], 2)}" for name in ("energy", "congestion", "loss")
                )
                mean = f"mean of {len(rows)} in " * (len(rows) > 1)
                lmp = exact(price["lmp"], 2)
                yield f"{market.upper()} at {pnode}: {lmp} = {parts}  [{mean}{_place(rows)}]"

    def _exemption(self) -> Iterator[str]:
        hour, options = self._hour, self._record.options
        names = ("da_fixed_mwh", "da_price_sensitive_mwh", "da_decrement_mwh", "rt_load_mwh")
        f, p, d, load = (_term(hour[name]) for name in names)
        gross, exempt = exact(hour["gross_deviation_mwh"]), exact(hour["exempt_mwh"])
        first, second, third = words.tests_passed(hour["reason"])
        above_fixed = hour["rt_load_mwh"] - hour["da_fixed_mwh"]
        yield f"Gross = |L - (F + P + D)| = |{load} - ({f} + {p} + {d})| = {gross}"
        yield f"Test 1. Does the LSE serve PRD that is modeled here? {_VERDICTS[first]}"
        yield from (f"    {line}" for line in self._registrations())
        yield f"Test 2. Is the real-time LMP above the day-ahead LMP there? {_VERDICTS[second]}"
        if first:
            yield from (f"    {line}" for line in self._price_test(options.price_test))
        yield f"Test 3. Is L - F below P? {_VERDICTS[third]}"
        if second:
            sign = "<" if third else ">="
            yield f"    {load} - {f} = {exact(above_fixed)} {sign} {p}"
        if third:
            shortfall = exact(hour["da_price_sensitive_mwh"] - above_fixed)
            yield f"Shortfall = P - (L - F) = {p} - {_term(above_fixed)} = {shortfall}"
            cap = options.exemption_cap
            yield f"Exempt = {exempt} (exemption cap {cap}: {words.CAPS[cap]}{self._limit(cap)})"
        else:
            yield f"Exempt = 0 ({hour['reason']}: {words.OUTCOMES[hour['reason']]})"
        charged = exact(hour["charged_deviation_mwh"])
        yield f"Charged = gross - exempt = {gross} - {exempt} = {charged}"

    def _limit(self, cap: ExemptionCap) -> str:
        ranges = (f"({exact(p['max_mw'])} - {exact(p['min_mw'])})" for p in self._modeled)
        return f", {' + '.join(ranges)}" if cap is ExemptionCap.PRD_MW else ""

    def _registrations(self) -> Iterator[str]:
        if not self._prd:
            yield "No PRD is registered for this LSE and zone on this day."
        for prd in self._prd:
            query = f"from prd_registrations where prd_id = {literal(prd['prd_id'])}"
            state = "modeled" if prd["is_modeled"] else "its curve is flagged unavailable"
            yield (
                f"{prd['prd_id']}, of {prd['provider']}{' (CSP-PRD)' * prd['is_csp_prd']}: "
                f"pnode {prd['pnode_id']}, {exact(prd['min_mw'])} to {exact(prd['max_mw'])} MW, "
                f"{state}  [{_place(database.records(self._con, query))}]"
            )

    def _price_test(self, test: PriceTest) -> Iterator[str]:
        yield f"Price test {test}: {words.PRICE_TESTS[test]}."
        for prd in self._modeled:
            rt, da = prd["rt_lmp"], prd["da_lmp"]
            sign = ">" if rt > da else "<="
            yield f"{prd['prd_id']}: RT {exact(rt, 2)} {sign} DA {exact(da, 2)}"
        if test is PriceTest.WEIGHTED:
            spreads = [(prd["max_mw"], prd["rt_lmp"] - prd["da_lmp"]) for prd in self._modeled]
            terms = " + ".join(f"{exact(mw)} x {_term(spread, 2)}" for mw, spread in spreads)
            total = sum((mw * spread for mw, spread in spreads), Decimal())
            sign = ">" if total > 0 else "<="
            yield f"Sum of max MW x (RT - DA) = {terms} = {exact(total, 2)} {sign} 0"

    def _amounts(self) -> Iterator[str]:
        rows = []
        for row in self._charges:
            line, pnode = row["line_item"], row["pnode_id"]
            market = "F + P + D" if line % 10 == 0 else "L - (F + P + D)"
            rows.append(
                (
                    f"{line} {LINE_ITEMS[line]}",
                    _QUANTITIES[row["determinant"]] if pnode is None else f"{market} at {pnode}",
                    exact(row["quantity_mwh"], 3),
                    f"x {exact(row['rate_usd_per_mwh'], 2)}",
                    "=",
                    f"{row['amount_usd']:z,.2f}",
                )
            )
        total = sum((row["amount_usd"] for row in self._charges), Decimal())
        rows.append(("Total for the hour, $", "", "", "", "", f"{total:z,.2f}"))
        yield from _aligned(rows, "<<><<>")
        yield from self._rates()

    def _rates(self) -> Iterator[str]:
        rates = next(iter(database.records(self._con, "from bor_rates")), {})
        region = self._hour["region"]
        for kind in ("deviation", "reliability"):
            rate, adder = rates.get(f"rto_{kind}_rate"), rates.get(f"{region.lower()}_{kind}_adder")
            if rate is None:
                yield f"There is no {kind} rate for the day, so that part of line 1375 is left out."
            else:
                added = "absent, so 0" if adder is None else exact(adder, 2)
                terms = f"RTO {exact(rate, 2)} + {region} adder {added}"
                yield f"{kind.capitalize()} rate = {terms}  [{_place([rates])}]"
        if rates.get("da_rate") is None:
            yield "There is no day-ahead rate for the day, so line 1370 is left out."
        if avoided := self._hour["bor_avoided_usd"]:
            yield f"The exemption avoided {dollars(avoided)} on line 1375."

    def _readings(self) -> Iterator[str]:
        if not self._hour["reading_sensitive"]:
            yield f"All nine give {exact(self._hour['exempt_mwh'])} MWh exempt."
            return
        found = {(r["price_test"], r["exemption_cap"]): r for r in self._rows("readings")}
        used = (self._record.options.price_test, self._record.options.exemption_cap)
        rows = [("Price test", "Exemption cap", "Exempt MWh", "Charged MWh", "Change $", "")]
        for reading in ((test, cap) for test in PriceTest for cap in ExemptionCap):
            row, avoided = found[reading], self._hour["bor_avoided_usd"]
            change = "no rate" if avoided is None else f"{avoided - row['bor_avoided_usd']:z,.2f}"
            exempt, charged = (exact(row[n], 3) for n in ("exempt_mwh", "charged_deviation_mwh"))
            rows.append((*reading, exempt, charged, change, "<- in use" * (reading == used)))
        yield from _aligned(rows, "<<>>><")

    def _attribution(self) -> Iterator[str]:
        for prd in self._modeled:
            parts = [f"{exact(prd['exempt_mwh'])} MWh of the exemption"]
            if prd["bor_avoided_usd"] is not None:
                parts[0] += f" ({dollars(prd['bor_avoided_usd'])})"
            if prd["energy_value_usd"] is not None:
                reduced = f"({exact(prd['max_mw'])} - {_term(prd['prd_load_mw'])}) MWh"
                value = f"{_term(prd['rt_lmp'], 2)} = {dollars(prd['energy_value_usd'])}"
                parts.append(f"reduction {reduced} x {value}")
            if prd["is_csp_prd"]:
                parts.append(f"{prd['provider']} is billed {dollars(prd['provider_amount_usd'])}")
            yield f"{prd['prd_id']}: {'; '.join(parts)}"


def _term(value: Decimal, places: int = 0) -> str:
    return f"({exact(value, places)})" if value < 0 else exact(value, places)


def _load(row: Row) -> str:
    factor = row["loss_deration_factor"]
    return exact(row["load_mw"]) + (f" x (1 - {exact(factor)})" if factor else "")


def _tags(row: Row, name: str) -> str:
    tags = [f"{n.removesuffix('_id')} {row[n]}" for n in (name, "pnode_id") if row[n] is not None]
    return f" ({', '.join(tags)})" if tags else ""


def _place(rows: Sequence[Row]) -> str:
    """The files and rows that some figures are from."""
    places = []
    for file in sorted({row["source_file"] for row in rows}):
        numbers = sorted({row["source_row"] for row in rows if row["source_file"] == file})
        is_run = len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1
        listed = f"{numbers[0]} to {numbers[-1]}" if is_run else ", ".join(map(str, numbers))
        places.append(f"{file}, row{'s' * (len(numbers) > 1)} {listed}")
    return "; ".join(places)


def _aligned(rows: Sequence[Sequence[str]], sides: str) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, sides, widths, strict=True)
        yield "  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip()
