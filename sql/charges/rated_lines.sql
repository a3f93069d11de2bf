-- Grain: account, zone, line, and hour or day. Any line of line_rates: its basis × its rate.
-- A line that is left out has no row at all, even in the hours that have their terms.
select
    held.operating_day,
    held.lse,
    held.zone,
    held.interval_start_utc,
    rates.line_item::integer as line_item,
    held.basis as determinant,
    if(rates.per = 'MWh', held.quantity, null) as quantity_mwh,
    if(rates.per = 'MWh', rates.applied_rate, null) as rate_usd_per_mwh,
    if(rates.per = 'MWh', null, held.quantity) as quantity_mw_days,
    if(rates.per = 'MWh', null, rates.applied_rate) as rate_usd_per_mw_day
from basis_quantities as held
inner join applied_rates as rates
    on
        held.operating_day = rates.operating_day
        and held.zone = rates.zone
        and held.basis = rates.basis
        and held.interval_start_utc is not distinct from rates.interval_start_utc
anti join left_out
    on
        held.operating_day = left_out.operating_day
        and held.lse = left_out.account
        and held.zone = left_out.zone
        and rates.line_item = left_out.line_item
where held.quantity is not null
