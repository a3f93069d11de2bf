-- Grain: PRD in force, hour. Manual 11 §12.1.6: whatever PRD does accrues to the LSE that serves
-- the load, and is in that LSE's charges already. No provider is charged or credited for it.
select
    prd_id,
    provider,
    lse,
    zone,
    interval_start_utc,
    is_csp_prd,
    prd_load_mw,
    (max_mw - prd_load_mw)::decimal(18, 6) as reduction_mwh,
    amount(max_mw - prd_load_mw, rt_lmp) as energy_value_usd,
    coalesce(shared_mwh, 0) as exempt_mwh,
    if(rto_deviation_rate is null, null, coalesce(shared_usd, 0)) as bor_avoided_usd,
    0::decimal(18, 2) as provider_amount_usd,
    pnode_id,
    is_modeled,
    min_mw,
    max_mw,
    da_lmp,
    rt_lmp,
    hour_ending,
    operating_day,
    price_status
from prd_prices
inner join hours using (operating_day, interval_start_utc)
left join dispatch_hours using (operating_day, prd_id, interval_start_utc)
left join prd_shares using (operating_day, prd_id, interval_start_utc)
left join bor_rates using (operating_day)
inner join day_statuses using (operating_day)
