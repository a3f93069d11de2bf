-- Grain: day, account (none for a zone's rates), zone whose row gains a figure. Where a left-out
-- line wants any figure of the row, each absent one takes its latest earlier value.
with candidates as (
    select earlier_rows.* replace (wants.operating_day as operating_day)
    from wants
    inner join earlier_rows using (zone)
    where
        earlier_rows.operating_day < wants.operating_day
        and coalesce(earlier_rows.account = wants.account, true)
    union all by name
    select
        *,
        'infinity'::double as recency
    from own_rows
)

select
    operating_day,
    account,
    zone,
    arg_max(columns(* exclude (operating_day, account, zone, recency)), recency)
from candidates
group by operating_day, account, zone
except
select * from own_rows
