-- Grain: line, missing term. Where and when the line is left out for want of it.
select
    line_item,
    term,
    list_sort(list(distinct account)) as accounts,
    list_sort(list(distinct zone)) as zones,
    list(distinct operating_day) as days
from own_left_out
group by line_item, term
order by line_item, term
