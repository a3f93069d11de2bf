-- Grain: day, account, zone, peak load (plc_mw or nspl_mw). Who should have one: an account that
-- has it on the day, or had it before, or will have it and has demand or load there already.
select
    operating_day,
    lse,
    zone,
    term
from (unpivot peak_loads on plc_mw, nspl_mw into name term value mw)
union
select
    operating_day,
    account as lse,
    zone,
    term
from shown_terms
where
    term in ('plc_mw', 'nspl_mw')
    and (
        since <= operating_day
        or (operating_day, account, zone) in (select (operating_day, lse, zone) from places)
    )
