-- Grain: account, zone, basis that some line is on, and hour (none for a peak load). What a rate of
-- line_rates is charged on. Where there is no quantity, `lacking` names the term that it wants.
-- noqa: disable=AM07
with positions as (
    select
        operating_day,
        lse,
        zone,
        interval_start_utc,
        coalesce(sum(rt_load_mwh), 0) as load_mwh,
        coalesce(sum(da_fixed_mwh + da_price_sensitive_mwh + da_decrement_mwh), 0) as cleared_mwh
    from places
    inner join hours using (operating_day)
    left join nodal_positions using (operating_day, lse, zone, interval_start_utc)
    group by all
),

used as (
    select distinct
        operating_day,
        basis
    from rate_lines
)

select
    operating_day,
    lse,
    zone,
    basis,
    interval_start_utc,
    if(basis = 'load_with_losses' and is_lacking, 'Load with Losses', null) as lacking,
    case
        when basis = 'load' then greatest(load_mwh, 0)
        when basis = 'da_demand' then cleared_mwh
        when lacking is null then greatest(with_losses_mwh, 0)
    end::decimal(18, 6) as quantity
from positions
inner join used using (operating_day)
left join loads_with_losses using (operating_day, lse, zone, interval_start_utc)
where basis in ('load', 'load_with_losses', 'da_demand')
union all by name
select
    operating_day,
    lse,
    zone,
    basis,
    interval_start_utc,
    sum(difference_mwh)::decimal(18, 6) as quantity
from reconciled_positions
inner join used using (operating_day)
where basis = 'reconciled_load'
group by all
union all by name
select
    operating_day,
    lse,
    zone,
    basis,
    case basis when 'nspl' then nspl_mw when 'plc' then plc_mw else ucap_mw end as quantity,
    case
        when quantity is not null or (basis = 'ucap' and plc_mw = 0) then null
        when basis != 'ucap' or plc_mw is null then term
        when scaling_factor is null then 'scaling_factor'
        else 'forecast_pool_requirement'
    end as lacking
from peak_holders
inner join used using (operating_day)
left join capacity_obligations using (operating_day, lse, zone)
where (term, basis) in (('nspl_mw', 'nspl'), ('plc_mw', 'plc'), ('plc_mw', 'ucap'))
