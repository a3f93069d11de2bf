"""Rule parameters that have changed over time, each value with its date and its source."""

from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from typing import Generic, TypeVar

T = TypeVar("T")

MAX_SEGMENTS = 10  # of a PRD curve, in each hour: Manual 11 §12.1.2
PROVIDERS_PAID_SINCE = date(2021, 6, 1)  # before it, the PRD credit went to the LSE
TWO_HOUR_TESTS_SINCE = date(2023, 6, 1)  # Manual 18 §3A.6.3A; they were of one hour
CAP_AT_AUCTION_PRICE_SINCE = date(2025, 6, 1)  # Manual 18 §8.4A; the cap was at Net CONE


@dataclass(frozen=True)
class Dated(Generic[T]):
    """A value in force from an operating day until the next value's."""

    since: date
    value: T
    source: str


OFFER_CAP = (
    Dated(
        date.min,
        Decimal(1000),
        "the energy market offer cap (Manual 11 §12.1.2); whether the $2,000 allowed to "
        "cost-based offers from 2015-12-14 applies to PRD is unconfirmed",
    ),
)
BID_DEADLINE = (
    Dated(date.min, time(12), "Manual 11 §12.1.2 and §12.1.6, April 2012"),
    Dated(date(2016, 4, 1), time(11), "second-hand; the date of the change is unconfirmed"),
)


@dataclass(frozen=True)
class Rules:
    """The parameters, with a user's own values laid over the built-in ones."""

    offer_caps: tuple[Dated[Decimal], ...] = ()
    bid_deadlines: tuple[Dated[time], ...] = ()

    def offer_cap(self, day: date) -> Dated[Decimal]:
        """The highest price of a PRD curve, in $/MWh."""
        return _in_force(day, self.offer_caps, OFFER_CAP)

    def bid_deadline(self, day: date) -> Dated[time]:
        """The Eastern time, on the day before `day`, by which a curve update is due."""
        return _in_force(day, self.bid_deadlines, BID_DEADLINE)


def _in_force(day: date, own: tuple[Dated[T], ...], built_in: tuple[Dated[T], ...]) -> Dated[T]:
    begun = [v for v in own if v.since <= day] or [v for v in built_in if v.since <= day]
    return max(begun, key=lambda v: v.since)
