-- Grain: LSE, zone, hour with modeled PRD, reading. Manual 11 §12.1.5: price-sensitive demand that
-- cleared day-ahead, and was not consumed while the real-time price was higher, is no deviation.
with tests as (
    select unnest(['weighted', 'all', 'any']) as price_test
),

caps as (
    select unnest(['none', 'price-sensitive', 'prd-mw']) as exemption_cap
),

tested as (
    select
        *,
        (da_price_sensitive_mwh - (rt_load_mwh - da_fixed_mwh))::decimal(18, 6) as shortfall_mwh,
        amount(gross_deviation_mwh, deviation_rate) as gross_usd,
        case price_test
            when 'weighted' then passes_weighted
            when 'all' then passes_all
            when 'any' then passes_any
        end as is_rt_above_da
    from zonal_positions
    inner join prd_price_tests using (operating_day, lse, zone, interval_start_utc)
    cross join tests
    cross join caps
),

decided as (
    select
        *,
        case
            when not is_rt_above_da then 'rt_not_above_da'
            when shortfall_mwh <= 0 then 'no_shortfall'
            else 'exempt'
        end as reason,
        exemption(
            is_rt_above_da, exemption_cap, shortfall_mwh, da_price_sensitive_mwh, prd_mw
        ) as exempt_mwh
    from tested
)

select
    lse,
    zone,
    interval_start_utc,
    price_test,
    exemption_cap,
    reason,
    exempt_mwh,
    (gross_deviation_mwh - exempt_mwh)::decimal(18, 6) as charged_deviation_mwh,
    (gross_usd - amount(charged_deviation_mwh, deviation_rate))::decimal(18, 2) as bor_avoided_usd,
    operating_day
from decided
