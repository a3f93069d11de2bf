"""Which table a file belongs to by its name, and how its prices rank against another's."""

import re
from dataclasses import dataclass
from enum import IntEnum

from prd_settle.inputs.tables import ALL_TABLES


class Rank(IntEnum):
    """How settled a feed's figures are. Within a rank, five-minute prices go before hourly."""

    STAND_IN = 0  # a published rate, for want of the user's own
    UNVERIFIED = 1
    POSTED = 2
    FINAL = 3


@dataclass(frozen=True)
class Feed:
    """A kind of file: the tables that it fills, and what is known of it beforehand."""

    tables: tuple[str, ...]
    rank: Rank = Rank.POSTED
    is_five_minute: bool = False
    is_pjm: bool = False


FINAL_MONTHLY = Feed(("da_lmp", "rt_lmp"), Rank.FINAL, is_pjm=True)
UNVERIFIED = Feed(("rt_lmp",), Rank.UNVERIFIED, is_pjm=True)
SCHEDULE_RATES = Feed(("line_rates",), Rank.STAND_IN, is_pjm=True)
PJM_FEEDS = {
    "da_hrl_lmps": Feed(("da_lmp",), is_pjm=True),
    "rt_hrl_lmps": Feed(("rt_lmp",), is_pjm=True),
    "rt_fivemin_mnt_lmps": Feed(("rt_lmp",), Rank.FINAL, is_five_minute=True, is_pjm=True),
    "rt_fivemin_.*lmps": Feed(("rt_lmp",), is_five_minute=True, is_pjm=True),
    "rt_unverified_fivemin_.*lmps": Feed(("rt_lmp",), Rank.UNVERIFIED, True, is_pjm=True),
    "rt_unverified_.*lmps": UNVERIFIED,
    "rt_da_monthly_lmps": FINAL_MONTHLY,
    "hrl_load_metered": Feed(("rt_load",), is_pjm=True),
    "prelim_or_rates": Feed(("bor_rates",), is_pjm=True),
    "sched_9_10_rates": SCHEDULE_RATES,
}


def feed_named(name: str) -> Feed | None:
    """The feed that a file's or sheet's name starts with, in any case, spaces or hyphens."""
    name = re.sub(r"[\s-]", "_", name.casefold())
    for pattern, feed in PJM_FEEDS.items():
        if re.match(pattern, name):
            return feed
    tables = [table for table in ALL_TABLES if name.startswith(table)]
    return Feed((max(tables, key=len),)) if tables else None
