-- Grain: day, LSE and zone whose load is out of keeping with its cleared demand. Decrement bids
-- may or may not stand for load, so they count only in its favour.
with twins as (  -- meters of one file that have the same varied readings
    select
        operating_day,
        lse,
        zone,
        source_file as twins_file,
        list(coalesce(subject, 'rows with no meter_id') order by subject) as meters,
        (count(*) - 1) * min(mwh) as repeated_mwh
    from file_figures
    where table_name = 'rt_load' and low < high
    group by operating_day, lse, zone, source_file, low, high, round(mwh, 3)
    having count(*) > 1
),

repeats as (
    select
        operating_day,
        lse,
        zone,
        first(twins_file order by repeated_mwh desc, twins_file asc, meters asc) as twins_file,
        first(meters order by repeated_mwh desc, twins_file asc, meters asc) as meters,
        sum(repeated_mwh) as repeated_mwh
    from twins
    group by operating_day, lse, zone
),

sizes as (
    select
        operating_day,
        lse,
        zone,
        sum(mwh) filter (where table_name = 'rt_load') as load_mwh,
        sum(mwh) filter (where table_name = 'da_demand') as demand_mwh,
        demand_mwh + sum(decrement_mwh) as cleared_mwh,
        bool_and(low = 0 and high = 0) filter (where table_name = 'rt_load') as is_zero,
        max(high) filter (where table_name = 'da_demand') as demand_high,
        first(source_file order by abs(mwh) desc, source_file asc)
        filter (where table_name = 'rt_load') as load_file,
        first(step_minutes order by abs(mwh) desc, source_file asc)
        filter (where table_name = 'rt_load') as step_minutes,
        first(source_file order by mwh desc, source_file asc)
        filter (where table_name = 'da_demand') as demand_file
    from file_figures
    where table_name in ('rt_load', 'da_demand')
    group by operating_day, lse, zone
),

judged as (
    select
        *,
        case
            when abs(load_mwh - demand_mwh) < 1 then null
            when is_zero then 'zero'
            when load_mwh < 0 and demand_mwh > 0 then 'sign'
            when load_mwh > 0 and cleared_mwh = 0 then 'no demand'
            when
                repeated_mwh > 0.05 * load_mwh
                and abs(load_mwh - repeated_mwh - cleared_mwh) < load_mwh - cleared_mwh
                and load_mwh - repeated_mwh < 1.8 * cleared_mwh
                then 'twins'
            when load_mwh > 1.8 * cleared_mwh then 'large'
            when load_mwh < demand_mwh / 1.8 and demand_mwh > 0 then 'small'
        end as oddity
    from sizes
    left join repeats using (operating_day, lse, zone)
    where load_mwh is not null and demand_mwh is not null
)

select * from judged
where oddity is not null
order by lse, zone
