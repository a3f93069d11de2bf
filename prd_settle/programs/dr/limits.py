"""The bid duration rules of PJM's proposal of 1 May 2024, on one resource's market day.

Hours are counted from 0 as they elapse, so a day of 23 or 25 needs no care here. A curtailment is
governed by the bid of the hour in which it starts. No limit reaches past the end of the day.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from enum import StrEnum

from prd_settle.programs.rounding import cents


class Reason(StrEnum):
    """Why an hour is curtailed (the first three) or released."""

    LMP_ABOVE_STRIKE = "lmp_above_strike"
    MIN_DOWN_TIME = "min_down_time"
    OPTIMAL_HOLD = "optimal_hold"
    BEFORE_START_HOUR = "before_start_hour"
    NO_BID = "no_bid"
    LMP_NOT_ABOVE_STRIKE = "lmp_not_above_strike"
    MAX_DOWN_TIME = "max_down_time"
    NOTIFICATION_TIME = "notification_time"
    MIN_RELEASED_TIME = "min_released_time"
    BID_ENDS_TOO_SOON = "bid_ends_too_soon"
    OPTIMAL_SKIP = "optimal_skip"


@dataclass(frozen=True)
class Bid:
    """A resource's terms for one hour, its times in whole hours. Day-ahead, notification is 0."""

    mw: Decimal
    strike: Decimal
    notification: int
    min_down: int
    max_down: int | None
    min_released: int


@dataclass(frozen=True)
class ResourceDay:
    """Each hour's bid and price. The study begins at `first`; earlier hours need no price."""

    bids: Sequence[Bid | None]
    prices: Sequence[Decimal | None]
    first: int = 0

    def __len__(self) -> int:
        return len(self.bids)

    def is_economic(self, hour: int) -> bool:
        """Whether LMP is above the strike price, strictly."""
        bid, lmp = self.bids[hour], self.prices[hour]
        return bid is not None and lmp is not None and lmp > bid.strike

    def value(self, hour: int) -> Decimal:
        """(LMP − strike) × MW of a curtailed hour, to the cent."""
        bid, lmp = self.bids[hour], self.prices[hour]
        assert bid is not None and lmp is not None
        with localcontext(prec=40):
            return cents((lmp - bid.strike) * bid.mw)

    def bar_to_start(self, start: int, released_at: int | None) -> Reason | None:
        """What forbids a curtailment from `start`, given the first hour of the latest release."""
        bid = self.bids[start]
        if start < self.first:
            return Reason.BEFORE_START_HOUR
        if bid is None:
            return Reason.NO_BID
        if start == released_at:  # a release lasts an hour at least, or no maximum would bind
            return Reason.MAX_DOWN_TIME
        if released_at is None:
            if start < self.first + bid.notification:
                return Reason.NOTIFICATION_TIME
        elif start - released_at < max(bid.min_released, bid.notification):
            is_longer = bid.min_released >= bid.notification
            return Reason.MIN_RELEASED_TIME if is_longer else Reason.NOTIFICATION_TIME
        return None if self.releases(start) else Reason.BID_ENDS_TOO_SOON

    def releases(self, start: int) -> range:
        """The hours at which a curtailment from `start` may be released; the day's end is one."""
        bid = self.bids[start]
        assert bid is not None
        earliest = min(start + max(bid.min_down, 1), len(self))
        latest = next((h for h in range(start, len(self)) if self.bids[h] is None), len(self))
        if bid.max_down is not None:
            latest = min(latest, start + bid.max_down)
        return range(earliest, latest + 1)
