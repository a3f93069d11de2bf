-- Grain: account, line. The period's amount.
select
    account,
    line_item,
    sum(amount_usd) as amount_usd
from own_statement
group by account, line_item
