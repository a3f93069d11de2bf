-- Grain: LSE, zone, hour. Deviations net over the pnodes of a zone, and over nothing else.
with place_hours as (
    select
        lse::lse_label as lse,
        zone::zone_label as zone,  -- noqa: RF04
        region,
        interval_start_utc,
        hour_ending::hour_label as hour_ending
    from places
    cross join hours
),

summed as (
    select
        lse,
        zone,
        region,
        interval_start_utc,
        hour_ending,
        coalesce(sum(da_fixed_mwh), 0)::decimal(18, 6) as da_fixed_mwh,
        coalesce(sum(da_price_sensitive_mwh), 0)::decimal(18, 6) as da_price_sensitive_mwh,
        coalesce(sum(da_decrement_mwh), 0)::decimal(18, 6) as da_decrement_mwh,
        coalesce(sum(rt_load_mwh), 0)::decimal(18, 6) as rt_load_mwh
    from place_hours
    left join nodal_positions using (lse, zone, interval_start_utc)
    group by lse, zone, region, interval_start_utc, hour_ending
)

select
    summed.*,
    deviation_rate,
    abs(
        rt_load_mwh - (da_fixed_mwh + da_price_sensitive_mwh + da_decrement_mwh)
    )::decimal(18, 6) as gross_deviation_mwh
from summed
inner join regional_rates using (region)
