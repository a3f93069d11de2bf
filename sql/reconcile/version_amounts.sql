-- Grain: account, line, of the one version whose `statement` is `stored`.
select
    account,
    line_item,
    amount_usd
from stored
