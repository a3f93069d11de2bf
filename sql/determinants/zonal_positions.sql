-- Grain: LSE, zone, hour. Deviations net over the pnodes of a zone, and over nothing else.
with summed as (
    select
        operating_day,
        lse,
        zone,
        region,
        interval_start_utc,
        hour_ending,
        coalesce(sum(da_fixed_mwh), 0)::decimal(18, 6) as da_fixed_mwh,
        coalesce(sum(da_price_sensitive_mwh), 0)::decimal(18, 6) as da_price_sensitive_mwh,
        coalesce(sum(da_decrement_mwh), 0)::decimal(18, 6) as da_decrement_mwh,
        coalesce(sum(rt_load_mwh), 0)::decimal(18, 6) as rt_load_mwh
    from places
    inner join hours using (operating_day)
    left join nodal_positions using (operating_day, lse, zone, interval_start_utc)
    group by all
)

select
    summed.*,
    deviation_rate,
    abs(
        rt_load_mwh - (da_fixed_mwh + da_price_sensitive_mwh + da_decrement_mwh)
    )::decimal(18, 6) as gross_deviation_mwh
from summed
inner join regional_rates using (operating_day, region)
