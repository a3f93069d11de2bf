-- Grain: line on any statement, under its latest name.
select
    line_item,
    arg_max(name, operating_day) as name  -- noqa: RF04
from statement
group by line_item
