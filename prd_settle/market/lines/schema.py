"""How a billing line is declared."""

from dataclasses import dataclass
from enum import StrEnum

CREDIT_IDS = range(2000, 3000)
OWN_IDS = range(9000, 10_000)  # for lines whose id at PJM was not found
RECONCILIATION_MONTHS = 2  # how much later than its load PJM bills a reconciliation


class Group(StrEnum):
    """The parts of a statement, in the order that it gives them."""

    ENERGY = "energy"
    UPLIFT = "uplift"
    ANCILLARY = "ancillary"
    TRANSMISSION = "transmission"
    CAPACITY = "capacity"
    ADMINISTRATION = "administration"
    OTHER = "other"  # a user's line whose id is in none of PJM's ranges


class Standing(StrEnum):
    """How sure it is that PJM works the line out this way."""

    CONFIRMED = "confirmed"  # seen in PJM's own documents
    SECOND_HAND = "second-hand"  # found in someone else's account of them
    READING = "our reading"  # PJM's text leaves it open
    ESTIMATE = "estimate"  # PJM's formula is another, which needs figures that only PJM has
    GIVEN = "your rate"  # the user chose the basis, and nothing is known of PJM's formula


class Basis(StrEnum):
    """The quantity that a rate of `line_rates` is charged on."""

    LOAD = "load"
    LOAD_WITH_LOSSES = "load_with_losses"
    DA_DEMAND = "da_demand"
    RECONCILED_LOAD = "reconciled_load"
    NSPL = "nspl"
    PLC = "plc"
    UCAP = "ucap"

    @property
    def is_daily(self) -> bool:
        """Whether it is MW for a day, rather than MWh in an hour."""
        return self in (Basis.NSPL, Basis.PLC, Basis.UCAP)

    @property
    def words(self) -> str:
        """The quantity, as a formula begins."""
        return {
            Basis.LOAD: "Real-time load, not below 0",
            Basis.LOAD_WITH_LOSSES: "Real-time load with losses, not below 0",
            Basis.DA_DEMAND: "Cleared demand",
            Basis.RECONCILED_LOAD: "Metered less scheduled load",
            Basis.NSPL: "Network service peak load",
            Basis.PLC: "Obligation peak load",
            Basis.UCAP: "The UCAP obligation",
        }[self]


@dataclass(frozen=True)
class Line:
    """One line of the bill. Its rows come from `sql/charges/<family>.sql`.

    A line that `is_basic` is owed on any load, so that its absence is a lack; any other is
    settled only if the user gives its terms. One that `is_always_stated` is on every LSE's
    statement, as 0.00 if it has no rows. One that is priced at an LMP names its `market` and
    `component`. One that takes its rate from `line_rates` may have a usual `basis`.
    """

    id: int
    name: str
    group: Group
    family: str
    formula: str
    source: str
    standing: Standing
    is_always_stated: bool = False
    market: str | None = None
    component: str | None = None
    basis: Basis | None = None
    is_basic: bool = False

    @property
    def takes_rate(self) -> bool:
        """Whether it is a rate on a basis, with no formula of its own."""
        return self.family == "rated_lines"

    @property
    def is_credit(self) -> bool:
        """Whether a positive rate is paid to the account."""
        return self.id in CREDIT_IDS

    @property
    def is_ours(self) -> bool:
        """Whether its id is prd-settle's, and will not be on PJM's bill."""
        return self.id in OWN_IDS and not self.takes_rate

    @property
    def months_later(self) -> int:
        """How many months after the operating day's it is billed."""
        return RECONCILIATION_MONTHS if 1400 <= self.id <= 1499 or self.id == 2420 else 0


def rated_line(
    number: int, name: str, group: Group, basis: Basis | None, source: str, standing: Standing
) -> Line:
    """A line that is a rate of `line_rates` on a basis."""
    quantity = "Its basis"
    if basis:
        quantity = f"{basis.words}, by zone and {'day' if basis.is_daily else 'hour'},"
    formula = f"{quantity} × the rate given" + ", as a credit" * (number in CREDIT_IDS)
    return Line(number, name, group, "rated_lines", formula, source, standing, basis=basis)
