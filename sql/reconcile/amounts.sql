-- Grain: account on the bill, line, day.
select
    account,
    line_item,
    operating_day,
    amount_usd
from statement
semi join billed_accounts using (account)
