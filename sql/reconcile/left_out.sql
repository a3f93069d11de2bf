-- Grain: account on the bill, line, day on which the line is left out in any zone.
select
    account,
    line_item,
    operating_day,
    min(term) as term
from left_out
semi join billed_accounts using (account)
group by account, line_item, operating_day
