-- Grain: day, LSE and zone with demand, load or PRD, where something is lacking or in doubt.
with demand as (
    select
        operating_day,
        lse,
        zone,
        bool_or(fixed_mw + price_sensitive_mw > 0) as expects_load,
        bool_or(pnode_id is null) as demand_needs_point,
        min(source_file) as demand_file,
        arg_min(source_row, (source_file, source_row)) as demand_row
    from da_demand
    group by operating_day, lse, zone
),

metered as (
    select
        operating_day,
        lse,
        zone,
        bool_or(pnode_id is null) as load_needs_point,
        min(source_file) as load_file
    from rt_load
    group by operating_day, lse, zone
),

registered as (
    select
        operating_day,
        lse,
        zone,
        list(prd_id order by prd_id) as prd_ids
    from prd_registrations
    group by operating_day, lse, zone
),

judged as (
    select
        operating_day,
        lse,
        zone,
        demand_file,
        demand_row,
        load_file,
        prd_ids,
        expects_load and load_file is null as lacks_load,
        load_file is not null and demand_file is null as lacks_demand,
        prd_ids is not null and load_file is null as has_idle_prd,
        (demand_needs_point or load_needs_point) and usual_pnode_id is null as lacks_point,
        load_needs_point and is_zone_pnode and usual_pnode_id is not null as falls_back,
        places.region != zones.region as changes_region
    from places
    full join registered using (operating_day, lse, zone)
    left join demand using (operating_day, lse, zone)
    left join metered using (operating_day, lse, zone)
    left join zones using (zone)
)

select * from judged
where lacks_load or lacks_demand or has_idle_prd or lacks_point or falls_back or changes_region
order by lse, zone
