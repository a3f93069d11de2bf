-- Grain: trial, zone, hour. The load and the charged deviation with the MWh of `added_loads`,
-- under the day's own reading of the exemption. The price test does not depend on load, so its
-- outcome stands.
with zonal as (
    select
        trial,
        lse,
        zone,
        interval_start_utc,
        sum(added_mwh)::decimal(18, 6) as added_mwh
    from added_loads
    group by trial, lse, zone, interval_start_utc
),

sheddable as (
    select
        lse,
        zone,
        interval_start_utc,
        sum(max_mw - min_mw)::decimal(18, 6) as prd_mw
    from chosen_prd_attribution
    semi join statement_days using (lse, operating_day)
    where is_modeled
    group by lse, zone, interval_start_utc
)

select
    trial,
    lse,
    zone,
    interval_start_utc,
    rt_load_mwh,
    da_price_sensitive_mwh,
    prd_mw,
    exempt_mwh,
    charged_deviation_mwh,
    deviation_rate_usd_per_mwh as deviation_rate,
    rt_load_mwh + added_mwh as load_mwh,
    da_fixed_mwh + da_price_sensitive_mwh - load_mwh as shortfall_mwh,
    exemption(
        reason in ('exempt', 'no_shortfall'), exemption_cap,
        shortfall_mwh, da_price_sensitive_mwh, prd_mw
    ) as exempted_mwh,
    abs(shortfall_mwh + da_decrement_mwh) - exempted_mwh as charged_mwh
from zonal
inner join chosen_deviations using (lse, zone, interval_start_utc)
inner join day_caps using (operating_day)
left join sheddable using (lse, zone, interval_start_utc)
