-- Grain: day, line, reason. The accounts for which a line is left out.
select
    operating_day,
    line_item,
    term,
    reason,
    list(account || ' in ' || zone order by account, zone) as places
from left_out
group by operating_day, line_item, term, reason
order by line_item, reason
