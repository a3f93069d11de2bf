-- Grain: LSE, zone, pnode, hour. Demand and load at the pnode, worked back from the energy lines.
-- A zone's totals are what the analyst may change. Where they are spread over several pnodes, the
-- largest takes the change: its quantity is the zone's total less `rest_*`, the other pnodes'.
with energy as (
    select
        lse,
        zone,
        pnode_id,
        interval_start_utc,
        bool_or(market = 'da') as has_da_row,
        coalesce(sum(quantity_mwh) filter (where market = 'da'), 0) as net_cleared_mwh,
        sum(quantity_mwh) as load_mwh
    from sheet_charges
    where family = 'market_lines' and determinant = 'energy'
    group by lse, zone, pnode_id, interval_start_utc
),

nodal as (
    select
        energy.*,
        net_cleared_mwh + coalesce(increment_mwh, 0) as cleared_mwh
    from energy
    left join own_increments using (lse, zone, pnode_id, interval_start_utc)
)

select
    *,
    has_da_row
    and row_number() over (zone_hour order by has_da_row desc, cleared_mwh desc, pnode_id asc)
    = 1 as takes_cleared,
    row_number() over (zone_hour order by abs(load_mwh) desc, pnode_id asc) = 1 as takes_load,
    sum(cleared_mwh) over zone_hour - cleared_mwh as rest_cleared_mwh,
    sum(load_mwh) over zone_hour - load_mwh as rest_load_mwh
from nodal
window zone_hour as (partition by lse, zone, interval_start_utc)
