-- Grain: day, table, LSE, zone. Rows of different files that are added up, though they may be
-- one quantity: they meet at a pnode, and one of them has no bid_id or meter_id.
with quantities as (
    select
        'da_demand' as table_name,
        operating_day,
        lse,
        zone,
        pnode_id,
        bid_id as series_id,
        source_file
    from da_demand
    where (select min(source_file) != max(source_file) from da_demand as every_bid)
    union
    select
        'rt_load' as table_name,
        operating_day,
        lse,
        zone,
        pnode_id,
        meter_id as series_id,
        source_file
    from rt_load
    where (select min(source_file) != max(source_file) from rt_load as every_meter)
)

select
    operating_day,
    table_name,
    lse,
    zone,
    list(distinct source_file order by source_file) as files
from quantities
inner join places using (operating_day, lse, zone)
group by operating_day, table_name, lse, zone, coalesce(pnode_id, usual_pnode_id)
having
    count(distinct source_file) > 1
    and count(distinct row(pnode_id, series_id)) > 1
    and bool_or(series_id is null)
order by table_name, lse, zone
