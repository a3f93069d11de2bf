-- Grain: day, row of prd_curves, for PRD in force. Manual 11 §12.1.2: an hour's update is due by
-- the close of day-ahead bidding. Of several submissions, the last one in time stands.
with timed as (
    select
        prd_curves.*,
        (interval_start_utc is not null and submitted_at_ept > deadline_ept) is true as is_late
    from prd_curves
    semi join prd_registrations using (operating_day, prd_id)
    inner join bid_deadlines using (operating_day)
)

select
    *,
    not is_late and (
        submitted_at_ept is null
        or submitted_at_ept = max(submitted_at_ept) filter (where not is_late) over one_curve
    ) as stands
from timed
window one_curve as (partition by operating_day, prd_id, interval_start_utc)
