-- One row if any curve's price rises from a segment to the next, and else none.
select distinct true as rises
from prd_curve_rows
where stands
qualify
    price > lag(price) over (
        partition by operating_day, prd_id, interval_start_utc order by segment
    )
