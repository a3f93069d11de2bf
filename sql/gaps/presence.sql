-- Grain: day, LSE and zone with demand or load. It also runs on rows that are not yet merged.
with either as (
    select distinct
        operating_day,
        lse,
        zone,
        false as has_load
    from demand
    union all
    select distinct
        operating_day,
        lse,
        zone,
        true as has_load
    from metered
)

select
    operating_day,
    lse,
    zone,
    bool_or(has_load) as has_load
from either
where operating_day is not null and lse != '' and zone != ''
group by operating_day, lse, zone
order by operating_day, lse, zone
