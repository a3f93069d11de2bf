-- Grain: day. Which of its tables have rows, and the regions that its places are in.
with regions as (
    select
        operating_day,
        list(distinct lower(region) order by lower(region)) as regions
    from places
    where region is not null
    group by operating_day
)

select
    operating_day,
    price_status,
    operating_day in (select distinct operating_day from da_demand) as has_demand,
    operating_day in (select distinct operating_day from rt_load) as has_load,
    coalesce(regions, []) as regions
from day_statuses
left join regions using (operating_day)
