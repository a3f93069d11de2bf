-- Grain: PRD in force, hour. Manual 11 §12.1.2: an hour's curve replaces the default curve.
-- §12.1.6: PRD whose provider does not serve the load is CSP-PRD.
-- Our readings: PRD with no curve is modeled; PRD whose curve is flagged unavailable is not.
with hourly_curves as (
    select * rename (curve_start_utc as interval_start_utc) from prd_curve_terms
),

default_curves as (
    select * from prd_curve_terms
    where curve_start_utc is null
),

chosen as (
    select
        operating_day,
        prd_id,
        interval_start_utc,
        case
            when hourly.prd_id is not null then 'hourly'
            when standing.prd_id is not null then 'default'
            else 'none'
        end as curve,
        if(curve = 'hourly', hourly.available, standing.available) as available,
        if(curve = 'hourly', hourly.min_mw, standing.min_mw) as curve_min_mw,
        if(curve = 'hourly', hourly.max_mw, standing.max_mw) as curve_max_mw
    from prd_registrations
    inner join hours using (operating_day)
    left join hourly_curves as hourly using (operating_day, prd_id, interval_start_utc)
    left join default_curves as standing using (operating_day, prd_id)
)

select
    prd_registrations.* replace (
        coalesce(curve_min_mw, min_mw) as min_mw,
        coalesce(curve_max_mw, max_mw) as max_mw
    ),
    interval_start_utc,
    provider != lse as is_csp_prd,
    coalesce(available, true) as is_modeled,
    curve
from prd_registrations
inner join chosen using (operating_day, prd_id)
