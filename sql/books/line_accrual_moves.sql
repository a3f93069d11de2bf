-- Grain: day, account, line, cause. The estimates of lines that are left out of a stored day count
-- as rates: their coming and going cancels against the line's own, once the day has its rate.
with moved as (
    select
        operating_day,
        account,
        line_item,
        amount_usd
    from accruals
    where not is_whole_day and accrued_in != period
    union all
    select
        operating_day,
        account,
        line_item,
        -amount_usd as amount_usd
    from accrued_before
    where not is_whole_day
)

select
    * replace (amount_usd::decimal(18, 2) as amount_usd),
    'rates' as cause
from moved
