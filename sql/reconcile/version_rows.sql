-- Grain: account, line, of the one version whose `charges` is `stored`.
select
    lse,
    line_item,
    count(*) as charge_rows
from stored
group by lse, line_item
