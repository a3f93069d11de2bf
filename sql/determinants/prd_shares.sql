-- Grain: modeled PRD, hour with an exemption. The exempt MWh (in millionths) and the charge avoided
-- (in cents) are shared by max_mw. Each PRD gets the whole units of its share; the units left over
-- go to the largest remainders, and between equal ones to the first prd_id.
with wholes as (
    select
        operating_day,
        lse,
        zone,
        interval_start_utc,
        unnest(['mwh', 'usd']) as unit,
        unnest([millionths(exempt_mwh), millionths(bor_avoided_usd) // 10000]) as whole
    from deviations
    where exempt_mwh != 0
),

divided as (
    select
        *,
        abs(whole) * weight // sum(weight) over one_whole as whole_units,
        abs(whole) * weight % sum(weight) over one_whole as remainder
    from wholes
    inner join prd_prices using (operating_day, lse, zone, interval_start_utc)
    where is_modeled
    window one_whole as (partition by lse, zone, interval_start_utc, unit)
),

topped_up as (
    select
        *,
        row_number() over (one_whole order by remainder desc, prd_id asc)
        <= abs(whole) - sum(whole_units) over one_whole as gets_one_more,
        sign(whole) * (whole_units + gets_one_more::integer) as units
    from divided
    window one_whole as (partition by lse, zone, interval_start_utc, unit)
)

select
    operating_day,
    prd_id,
    interval_start_utc,
    from_millionths(sum(units) filter (where unit = 'mwh')) as shared_mwh,
    (sum(units) filter (where unit = 'usd')::decimal(18, 0) * 0.01)::decimal(18, 2) as shared_usd
from topped_up
group by operating_day, prd_id, interval_start_utc
