-- Grain: market, pnode, hour, component.
with markets as (
    select
        'da' as market,
        *
    from hourly_da_lmp
    union all
    select
        'rt' as market,
        *
    from hourly_rt_lmp
)

select
    market,
    pnode_id,
    interval_start_utc,
    unnest(['energy', 'congestion', 'loss']) as component,
    unnest([energy, congestion, loss]) as pjm_rate,
    has_components
from markets
