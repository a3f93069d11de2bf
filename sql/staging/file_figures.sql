-- Grain: day, table, column, file, and series or place. The size of the figures that are settled,
-- in one pass over each table, for the queries that look for implausible ones.
-- noqa: disable=AM07
select
    operating_day,
    'rt_load' as table_name,
    'load_mw' as column_name,
    source_file,
    lse,
    zone,
    'meter_id ' || meter_id as subject,
    min(minutes) as step_minutes,
    min(load_mw) as low,
    max(load_mw) as high,
    avg(load_mw) as mean,
    sum(load_mw::double * minutes) / 60 as mwh
from rt_load
group by operating_day, source_file, lse, zone, pnode_id, meter_id
union all by name
select
    operating_day,
    'da_demand' as table_name,
    'demand' as column_name,
    source_file,
    lse,
    zone,
    min(greatest(fixed_mw, price_sensitive_mw, decrement_mw)) as low,
    max(greatest(fixed_mw, price_sensitive_mw, decrement_mw)) as high,
    avg(greatest(fixed_mw, price_sensitive_mw, decrement_mw)) as mean,
    (sum(fixed_mw) + sum(price_sensitive_mw))::double as mwh,
    sum(decrement_mw)::double as decrement_mwh
from da_demand
group by operating_day, source_file, lse, zone
union all by name
select
    operating_day,
    'prd_dispatch' as table_name,
    'prd_load_mw' as column_name,
    source_file,
    prd_id as subject,
    min(prd_load_mw) as low,
    max(prd_load_mw) as high,
    avg(prd_load_mw) as mean
from prd_dispatch
group by operating_day, source_file, prd_id
union all by name
select
    operating_day,
    table_name,
    'lmp' as column_name,
    source_file,
    pnode_id,
    min(lmp) as low,
    max(lmp) as high,
    avg(lmp) as mean
from (
    select
        'da_lmp' as table_name,
        *
    from da_lmp
    union all by name
    select
        'rt_lmp' as table_name,
        *
    from rt_lmp
) as both_markets
where price_status != 'modeled'
group by operating_day, table_name, source_file, pnode_id
