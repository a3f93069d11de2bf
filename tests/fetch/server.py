"""A stand-in for Data Miner 2 on the loopback address, with its limits and faults to order.

It shares no code with the client. Its clock is the tests' own, so nothing really waits.
"""

import json
import re
from datetime import UTC, date, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit
from zoneinfo import ZoneInfo

KEY = "0123456789abcdef-not-a-real-key"
TODAY = date(2026, 3, 20)
EASTERN = ZoneInfo("America/New_York")
FEEDS = {  # markets, minutes an interval, days until archived
    "da_hrl_lmps": (("da",), 60, 731),
    "rt_hrl_lmps": (("rt",), 60, 731),
    "rt_fivemin_hrl_lmps": (("rt",), 5, 186),
    "rt_fivemin_mnt_lmps": (("rt",), 5, 99_999),
    "rt_da_monthly_lmps": (("rt", "da"), 60, 99_999),
}
FINAL_FEEDS = ("rt_fivemin_mnt_lmps", "rt_da_monthly_lmps")  # no versions, and no buses
SCHEDULES = {
    "9-1: Control Area Administration": "0.25",
    "9-3: Market Support - Component 1": "0.05",
    "9-3: Market Support - Component 2": "0.07",
}
PNODES = {51301: "ZONE", 51292: "ZONE", 51288: "HUB", 701: "LOAD", 702: "LOAD", 801: "GEN"}
PNODES |= {901: "RESIDUAL_METERED_EDC"}


class BadQueryError(Exception):
    pass


def price(market, pnode, start, version=1):
    """Six places, some negative, and different for every market, pnode, hour and version."""
    dollars = pnode % 50 + start.hour + (100 if market == "rt" else -10) + 1000 * (version - 1)
    return f"{dollars}.{start.day:02}0010"


class Clock:
    def __init__(self):
        self.now, self.waits = 0.0, []

    def sleep(self, seconds):
        self.now += seconds
        self.waits.append(seconds)


class Miner(HTTPServer):
    def __init__(self, clock):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/api/v1"
        self.clock, self.a_minute, self.most_rows = clock, 6, 50_000
        self.now = datetime(*TODAY.timetuple()[:3], 13, tzinfo=EASTERN)
        self.pnodes = dict(PNODES)
        self.archive_hour = timedelta(0)
        self.version, self.tls = 1, None
        self.schedules = {}  # by month, the rates by name
        self.posted = lambda feed, pnode, local: feed not in FINAL_FEEDS
        self.fault = lambda feed, query, reply: None  # may give (status, body[, headers])
        self.requests, self.times, self.breaches = [], [], []

    def get_request(self):
        connection, address = super().get_request()
        if self.tls:
            connection = self.tls.wrap_socket(connection, server_side=True)
        return connection, address

    def fail_with(self, *replies):
        """The next requests get these replies."""
        waiting = list(replies)
        self.fault = lambda *_: waiting.pop(0) if waiting else None

    def asked(self, feed):
        return [query for name, query in self.requests if name == feed]

    def answer(self, feed, query, key):
        self.requests.append((feed, query))
        self.times.append(self.clock.now)
        if key != KEY:
            return 401, {"statusCode": 401, "message": f"Access denied for key {key}."}
        if sum(at >= self.clock.now - 60 for at in self.times) > self.a_minute:
            self.breaches.append("too many requests")
            return 429, {"message": "Rate limit is exceeded."}
        try:
            count, start = int(query.get("rowCount", 0)), int(query.get("startRow", 0))
            if not 1 <= count <= self.most_rows or start < 1:
                raise BadQueryError("rowCount and startRow are required, and limited")
            rates = {"prelim_or_rates": self.rates, "sched_9_10_rates": self.schedule_rates}
            rows = rates[feed]() if feed in rates else self.prices(feed, query)
        except BadQueryError as error:
            self.breaches.append(str(error))
            return 400, {"errors": [{"field": "Filters", "message": str(error)}]}
        reply = {"items": rows[start - 1 : start - 1 + count], "totalRows": len(rows)}
        return self.fault(feed, query, reply) or (200, reply)

    def rates(self):
        return [
            {
                "operating_reserve_date": f"{TODAY - timedelta(days=age)}T00:00:00",
                "da_operating_reserve_rate": "#0.05",
                "rto_bal_op_res_dev_rate": f"#{self.version}.25",
                "east_bal_op_res_dev_rate": "#0.75",
                "west_bal_op_res_dev_rate": "#0",
            }
            for age in range(1, min(1300, self.most_rows))
        ]

    def schedule_rates(self):
        return [
            {
                "schedule_month": f"{month}-01T00:00:00",
                "schedule_name": name,
                "schedule_rate": f"#{rate if is_current else 9}",
                "row_is_current": is_current,
            }
            for month, rates in self.schedules.items()
            for name, rate in rates.items()
            for is_current in (False, True)
        ]

    def prices(self, feed, query):
        _, minutes, kept_days = FEEDS[feed]
        ends = query["datetime_beginning_ept"].split(" to ")
        first, last = (datetime.strptime(end, "%Y-%m-%d %H:%M") for end in ends)
        boundary = datetime(*self.now.timetuple()[:3]) - timedelta(kept_days) + self.archive_hour
        if not timedelta(0) <= last - first <= timedelta(days=365):
            raise BadQueryError("the range is reversed or over 365 days")
        if first < boundary <= last:
            raise BadQueryError("the range crosses the archive's boundary")
        if len({end.replace(tzinfo=EASTERN).astimezone(UTC).year for end in (first, last)}) > 1:
            raise BadQueryError("a range must be in one calendar year, in UTC")
        if feed == "rt_fivemin_hrl_lmps" and "type" in query:
            raise BadQueryError("this feed takes no type")
        if last < boundary and {"pnode_id", "fields", "sort", "order"} & set(query):
            raise BadQueryError("archived data takes no such filter")
        asked = query.get("pnode_id", "").split(";")
        pnodes = [
            pnode
            for pnode, kind in self.pnodes.items()
            if query.get("type", kind) == kind and (asked == [""] or str(pnode) in asked)
            if feed not in FINAL_FEEDS or kind not in ("LOAD", "GEN")
        ]
        rows, start = [], first.replace(tzinfo=EASTERN).astimezone(UTC)
        while (local := start.astimezone(EASTERN).replace(tzinfo=None)) <= last:
            for pnode in (p for p in pnodes if self.posted(feed, p, local)):
                versions = [self.version] if feed in FINAL_FEEDS else range(self.version, 0, -1)
                rows += [self.row(feed, pnode, start, local, version) for version in versions]
            start += timedelta(minutes=minutes)
        return rows

    def row(self, feed, pnode, start, local, version):
        row = {
            "datetime_beginning_utc": start.replace(tzinfo=None).isoformat(),
            "datetime_beginning_ept": local.isoformat(),
            "pnode_id": pnode,
            "pnode_name": f"=NODE, {pnode}",
            "voltage": None,
            "type": self.pnodes[pnode],
        }
        for market in FEEDS[feed][0]:
            row[f"total_lmp_{market}"] = "#" + price(market, pnode, start, version)
            row[f"congestion_price_{market}"] = "#-1.500000"
            row[f"marginal_loss_price_{market}"] = "#0.25"
        if feed not in FINAL_FEEDS:
            row |= {"row_is_current": version == self.version, "version_nbr": version}
        return row


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        feed = url.path.removeprefix("/api/v1/")
        key = self.headers.get("Ocp-Apim-Subscription-Key")
        status, body, *headers = self.server.answer(feed, dict(parse_qsl(url.query)), key)
        if status is None:  # hang up
            return
        if not isinstance(body, str):  # "#1.50" stands for a JSON number with just those digits
            body = re.sub(r'"#([-\d.]+)"', r"\1", json.dumps(body))
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **dict(*headers)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass
