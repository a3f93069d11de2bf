-- Grain: group of lines. What the month itself cost.
select
    line_group,
    sum(if(kind = 'actual', amount_usd, 0)) as actual_usd,
    sum(if(kind = 'accrual', amount_usd, 0)) as accrued_usd
from entries
inner join line_groups using (line_item)
where kind != 'adjustment'
group by line_group
