-- One row. How many of our hours of load and of our prices PJM's files have, and how many of those
-- prices lack the components that ours have.
select
    (
        select count(*) from deviations
        semi join pjm_load using (lse, zone, interval_start_utc)
    ) as load_hours,
    count(*) as price_hours,
    count(*) filter (where prices.has_components and not pjm_prices.has_components) as plain_hours
from prices
inner join pjm_prices using (market, pnode_id, interval_start_utc)
