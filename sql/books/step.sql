-- Grain: day, account, line. From the amounts that some days have `reached` so far, to `goal`.
with parts as (
    select * from goal
    union all by name
    select * replace (-amount_usd as amount_usd) from reached
)

select
    operating_day,
    account,
    line_item,
    sum(amount_usd) as amount_usd
from parts
semi join step_days using (operating_day)
group by all
