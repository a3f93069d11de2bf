-- Grain: account, line. A month's amounts before and now, and what later closes booked of the
-- change. The estimates that still stand count now too.
with standing as (
    select * from accruals
    where strftime(operating_day, '%Y-%m') = period
),

parts as (
    select
        *,
        amount_usd as before_usd
    from old_statement
    union all by name
    select
        *,
        amount_usd as before_usd
    from closed
    where kind != 'adjustment'
    union all by name
    select
        *,
        amount_usd as after_usd
    from new_statement
    union all by name
    select
        *,
        amount_usd as after_usd
    from standing
    union all by name
    select
        later.*,
        amount_usd as adjusted_usd
    from later
    inner join this_close on later.operating_month = this_close.period
)

select
    account,
    line_item,
    max(name) as name,  -- noqa: RF04
    sum(before_usd) as before_usd,
    sum(after_usd) as after_usd,
    coalesce(sum(parts.after_usd), 0) - coalesce(sum(parts.before_usd), 0) as change_usd,
    coalesce(sum(adjusted_usd), 0) as adjusted_usd
from parts
group by account, line_item
