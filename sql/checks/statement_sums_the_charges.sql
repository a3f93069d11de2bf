-- Statement lines that are not the sum of their rows, or have a row with no amount.
with totals as (
    select
        operating_day,
        lse as account,
        line_item,
        sum(amount_usd) as total_usd,
        count(*) - count(amount_usd) as unpriced
    from charges
    group by operating_day, lse, line_item
)

select
    operating_day,
    account,
    line_item
from statement
full join totals using (operating_day, account, line_item)
where amount_usd is distinct from coalesce(total_usd, 0) or unpriced > 0
