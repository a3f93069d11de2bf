"""Every line that prd-settle knows. Ids other than 1200 and 1205 are second-hand."""

from prd_settle.market.lines.schema import Basis, Group, Line, Standing, rated_line

USERS_SOURCE = "The rate and basis in line_rates"


def _market(number: int, name: str, market: str, component: str) -> Line:
    quantity = "Cleared demand" if market == "da" else "Real-time load less cleared demand"
    when = "day-ahead" if market == "da" else "real-time"
    return Line(
        number,
        name,
        Group.ENERGY,
        "market_lines",
        f"{quantity}, by pnode and hour, × the {when} {component} price there",
        "PJM's billing reports",
        Standing.CONFIRMED,
        is_basic=True,
        is_always_stated=True,
        market=market,
        component=component,
    )


def _reconciled(number: int, name: str, component: str) -> Line:
    return Line(
        number,
        f"Load Reconciliation for {name}",
        Group.ENERGY,
        "reconciliation_lines",
        f"Metered less scheduled load, by pnode and hour, × the real-time {component} price there",
        "Accounts of PJM's load reconciliation",
        Standing.SECOND_HAND,
        market="rt",
        component=component,
    )


def _reconciled_rate(number: int, name: str, group: Group) -> Line:
    name, source = f"Load Reconciliation for {name}", "Accounts of PJM's load reconciliation"
    return rated_line(number, name, group, Basis.RECONCILED_LOAD, source, Standing.SECOND_HAND)


def _tariff(
    number: int, name: str, group: Group = Group.ADMINISTRATION, on: Basis = Basis.LOAD_WITH_LOSSES
) -> Line:
    source = "A utility's account of Schedules 9, 10 and 1A of PJM's tariff"
    return rated_line(number, name, group, on, source, Standing.SECOND_HAND)


def _pooled(number: int, name: str, group: Group, on: Basis = Basis.LOAD) -> Line:
    source = "PJM bills a share of a pool, for which the rate stands in"
    return rated_line(number, name, group, on, source, Standing.ESTIMATE)


def _named(number: int, name: str, group: Group) -> Line:
    return rated_line(number, name, group, None, USERS_SOURCE, Standing.GIVEN)


DAY_AHEAD_RESERVE = Line(
    1370,
    "Day-ahead Operating Reserve",
    Group.UPLIFT,
    "reserve_lines",
    "Cleared demand, by zone and hour, × the day-ahead operating reserve rate",
    "PJM's posted operating reserve rates",
    Standing.SECOND_HAND,
    is_basic=True,
)
BALANCING_RESERVE = Line(
    1375,
    "Balancing Operating Reserve",
    Group.UPLIFT,
    "reserve_lines",
    "The deviation that is not exempt × the deviation rate, and real-time load × the "
    "reliability rate, by zone and hour. Each rate has its region's adder",
    "Manual 11 §12.1.5, and PJM's posted operating reserve rates",
    Standing.READING,
    is_basic=True,
)
_ENERGY_AND_RESERVE = (
    _market(1200, "Day-ahead Spot Market Energy", "da", "energy"),
    _market(1205, "Balancing Spot Market Energy", "rt", "energy"),
    _market(1210, "Day-ahead Transmission Congestion", "da", "congestion"),
    _market(1215, "Balancing Transmission Congestion", "rt", "congestion"),
    _market(1220, "Day-ahead Transmission Losses", "da", "loss"),
    _market(1225, "Balancing Transmission Losses", "rt", "loss"),
    DAY_AHEAD_RESERVE,
    BALANCING_RESERVE,
)

PRD_CREDIT = Line(
    9001,
    "PRD Credit",
    Group.CAPACITY,
    "prd_lines",
    "Committed MW (the third auction's × its share of the price) × the scaling factor × the "
    "forecast pool requirement, by zone and day, × the capacity price, as a credit",
    "Manual 18 §9.4.4",
    Standing.CONFIRMED,
)
PRD_PENALTY = Line(
    9002,
    "PRD Commitment Compliance Penalty",
    Group.CAPACITY,
    "prd_lines",
    "Committed less registered MW, not below 0, × the forecast pool requirement, by zone and day, "
    "× the weighted capacity price plus the greater of a fifth of it and $20",
    "Manual 18 §9.4.1",
    Standing.CONFIRMED,
)
_CAPACITY = (
    Line(
        1610,
        "Locational Reliability",
        Group.CAPACITY,
        "capacity_lines",
        "The UCAP obligation (obligation peak load × the scaling factor × the forecast pool "
        "requirement), by zone and day, × the capacity price",
        "Manual 18 §7.5 and §9.2.1",
        Standing.CONFIRMED,
    ),
    Line(
        2630,
        "Capacity Transfer Rights",
        Group.CAPACITY,
        "capacity_lines",
        "The UCAP obligation, by zone and day, × the CTR credit rate, as a credit",
        "Manual 18 §9.3.4, with no trades of rights",
        Standing.CONFIRMED,
    ),
    PRD_CREDIT,
    PRD_PENALTY,
)

_RECONCILIATION = (
    _reconciled(1400, "Spot Market Energy", "energy"),
    _reconciled(1410, "Transmission Congestion", "congestion"),
    _reconciled(1420, "Transmission Losses", "loss"),
    _reconciled_rate(1430, "Inadvertent Interchange", Group.ENERGY),
    _reconciled_rate(1440, "Schedule 9", Group.ADMINISTRATION),
    _reconciled_rate(1445, "FERC", Group.ADMINISTRATION),
    _reconciled_rate(1446, "OPSI", Group.ADMINISTRATION),
    _reconciled_rate(1447, "NERC", Group.ADMINISTRATION),
    _reconciled_rate(1448, "RFC", Group.ADMINISTRATION),
    _reconciled_rate(1450, "Schedule 1A", Group.ANCILLARY),
    _reconciled_rate(1460, "Regulation", Group.ANCILLARY),
    _reconciled_rate(1470, "Synchronized Reserve", Group.ANCILLARY),
    _reconciled_rate(1480, "Synchronous Condensing", Group.UPLIFT),
    _reconciled_rate(1490, "Reactive Services", Group.UPLIFT),
    _reconciled_rate(2420, "the Loss Credit", Group.ENERGY),
)

_RATED = (
    rated_line(
        1100,
        "Network Integration Transmission Service",
        Group.TRANSMISSION,
        Basis.NSPL,
        "PJM's Guide to Billing; a leap year's 366 days are our reading",
        Standing.CONFIRMED,
    ),
    _named(1130, "Firm Point-to-Point Transmission", Group.TRANSMISSION),
    _named(1140, "Non-Firm Point-to-Point Transmission", Group.TRANSMISSION),
    _named(2130, "Firm Point-to-Point Credit", Group.TRANSMISSION),
    _named(2140, "Non-Firm Point-to-Point Credit", Group.TRANSMISSION),
    _pooled(1230, "Inadvertent Interchange", Group.ENERGY),
    _pooled(2220, "Transmission Loss Credit", Group.ENERGY),
    _named(1500, "FTR Auction", Group.ENERGY),
    _named(2510, "Auction Revenue Rights", Group.ENERGY),
    _tariff(1301, "Schedule 9: Control Area Administration"),
    _tariff(1303, "Schedule 9: Market Support"),
    _named(1304, "Schedule 9: Regulation Market", Group.ADMINISTRATION),
    _tariff(1305, "Schedule 9: Capacity", on=Basis.UCAP),
    _tariff(1314, "Schedule 9: Market Monitor"),
    _tariff(1315, "Schedule 9: FERC"),
    _tariff(1316, "Schedule 9: OPSI"),
    _tariff(1317, "Schedule 10: NERC"),
    _tariff(1318, "Schedule 10: RFC"),
    _tariff(1320, "Schedule 1A: Transmission Owner Scheduling", Group.ANCILLARY),
    _pooled(1330, "Reactive Supply", Group.ANCILLARY, Basis.NSPL),
    _pooled(1340, "Regulation", Group.ANCILLARY),
    _pooled(1360, "Synchronized Reserve", Group.ANCILLARY),
    _pooled(1380, "Black Start", Group.ANCILLARY, Basis.NSPL),
    _pooled(1377, "Synchronous Condensing", Group.UPLIFT),
    _pooled(1378, "Reactive Services", Group.UPLIFT),
)

LINES = {
    line.id: line
    for line in sorted(
        (*_ENERGY_AND_RESERVE, *_CAPACITY, *_RECONCILIATION, *_RATED), key=lambda line: line.id
    )
}

# What the range of a charge's id says of a line that is not listed. A credit's id is 1000 higher.
GROUPS_BY_ID = (
    (range(1100, 1200), Group.TRANSMISSION),
    (range(1200, 1300), Group.ENERGY),
    (range(1300, 1320), Group.ADMINISTRATION),
    (range(1370, 1380), Group.UPLIFT),
    (range(1320, 1400), Group.ANCILLARY),
    (range(1400, 1440), Group.ENERGY),
    (range(1440, 1450), Group.ADMINISTRATION),
    (range(1450, 1480), Group.ANCILLARY),
    (range(1480, 1500), Group.UPLIFT),
    (range(1500, 1600), Group.ENERGY),
    (range(1600, 1700), Group.CAPACITY),
)
RECONCILED_RATE_IDS = range(1430, 1491)
