"""PJM fills its settlements-verified feeds every business day, and verifies them after month end.

Nothing in a download says which it holds, so the time at which its file was saved must.
"""

from datetime import UTC, date, datetime

from prd_settle.inputs.rows.intake import Intake
from prd_settle.inputs.tables.feeds import Rank
from prd_settle.market import calendar, posting


def early_days(intake: Intake) -> list[date]:
    """The days for which a file of final prices was saved too soon to have them."""
    if intake.feed.rank is not Rank.FINAL or intake.modified <= 0:
        return []
    saved = datetime.fromtimestamp(intake.modified, UTC)
    # A file that seems older than its own rows has lost its date, and is taken at its name.
    if any(calendar.day_start(day - calendar.DAY) > saved for day in intake.days):
        return []
    return sorted(day for day in intake.days if not posting.is_verified(day, saved))


def warn_of_early_days(intake: Intake) -> None:
    """Say why prices under a final feed's name are called estimates."""
    for day in early_days(intake):
        intake.warn(
            f"was saved before PJM had verified {day:%Y-%m}, so its prices are estimates.",
            f"Download it again after {posting.verified_on(day)}.",
            day,
        )
