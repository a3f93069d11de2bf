-- Grain: zone (none for a bilateral), kind. The load and the cost of the month that is closed.
with parts as (
    select
        zone,
        'actual' as kind,
        amount_usd
    from charges
    union all by name
    select
        zone,
        'actual' as kind,
        rt_load_mwh as load_mwh
    from deviations
    union all by name
    select
        zone,
        'accrual' as kind,
        amount_usd
    from estimates
    union all by name
    select
        zone,
        'accrual' as kind,
        load_mwh
    from estimated_load
)

select
    zone,
    kind,
    coalesce(sum(load_mwh), 0) as load_mwh,
    coalesce(sum(amount_usd), 0) as amount_usd
from parts
group by zone, kind
