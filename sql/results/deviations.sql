-- Grain: LSE, zone, hour. The outcome under the run's reading, and whether another would differ.
-- Sorted here, once, and written out as it stands.
with marked as (
    select
        readings.*,
        readings.price_test = run.price_test
        and readings.exemption_cap = run.exemption_cap as is_chosen
    from readings
    cross join run
),

chosen as (
    select
        lse,
        zone,
        interval_start_utc,
        any_value(if(is_chosen, reason, null)) as reason,
        any_value(if(is_chosen, exempt_mwh, null)) as exempt_mwh,
        any_value(if(is_chosen, bor_avoided_usd, null)) as bor_avoided_usd,
        min(marked.exempt_mwh) != max(marked.exempt_mwh) as reading_sensitive
    from marked
    group by lse, zone, interval_start_utc
)

select
    lse,
    zone,
    interval_start_utc,
    hour_ending,
    da_fixed_mwh,
    da_price_sensitive_mwh,
    da_decrement_mwh,
    rt_load_mwh,
    prd_da_lmp,
    prd_rt_lmp,
    gross_deviation_mwh,
    coalesce(chosen.exempt_mwh, 0) as exempt_mwh,
    (gross_deviation_mwh - coalesce(chosen.exempt_mwh, 0))::decimal(18, 6) as charged_deviation_mwh,
    coalesce(chosen.reason, 'no_prd') as reason,
    coalesce(chosen.reading_sensitive, false) as reading_sensitive,
    region,
    deviation_rate as deviation_rate_usd_per_mwh,
    if(deviation_rate is null, null, coalesce(chosen.bor_avoided_usd, 0)) as bor_avoided_usd,
    operating_day,
    price_status::price_status_label as price_status
from zonal_positions
left join prd_price_tests using (lse, zone, interval_start_utc)
left join chosen using (lse, zone, interval_start_utc)
cross join run
order by lse, zone, interval_start_utc
