-- Grain: that of `lacking_lines`. The month's lines that are left out even with the stand-ins.
with by_rates as (
    select * from lacking_lines
    where determinant is not null
),

unmet as (
    select * from by_rates
    anti join estimates using (operating_day, account, zone, line_item, determinant)
    union all
    select * from lacking_lines
    semi join still_left_out using (operating_day, account, zone, line_item)
)

select unmet.*
from unmet
inner join this_close on strftime(operating_day, '%Y-%m') = period
