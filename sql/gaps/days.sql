-- Grain: day. Which of its tables have rows, and the regions that its places are in.
-- A commitment or a peak load counts even if it has lapsed: its lines are then listed as left out.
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
    operating_day in (
        select operating_day from prd_commitments
        union
        select operating_day from shown_terms
        where term = 'base_auction_mw' and operating_day in (select operating_day from left_out)
    ) as has_providers,
    operating_day in (
        select operating_day from peak_loads
        union
        select operating_day from shown_terms
        where term in ('plc_mw', 'nspl_mw') and since <= operating_day
        union
        select operating_day from bilaterals
        union
        select operating_day from reconciled_load
    ) as has_other_accounts,
    coalesce(regions, []) as regions
from day_statuses
left join regions using (operating_day)
