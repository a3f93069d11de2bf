-- Grain: account, kind, place, pnode, hour. The hourly quantities that are no part of a deviation.
-- `place` is the zone, or a bilateral's market and contract. Formulas find a row by its
-- `position_ref`, and the rows of a zone's hour by their `zone_ref`.
with positions as (
    select
        operating_day,
        lse,
        zone,
        pnode_id,
        interval_start_utc,
        'increment' as kind,
        increment_mwh as mwh
    from own_increments
    union all by name
    select
        operating_day,
        lse,
        zone,
        pnode_id,
        interval_start_utc,
        determinant as kind,
        quantity_mwh as mwh,
        market,
        contract_id
    from sheet_charges
    where determinant in ('bilateral', 'reconciled_load') and component = 'energy'
)

select
    positions.*,
    hour_ending,
    coalesce(zone, market || ' ' || contract_id) as place,
    row_number() over (order by lse, kind, place, interval_start_utc, pnode_id) as position_ref,
    dense_rank() over (order by lse, kind, place, interval_start_utc) as zone_ref
from positions
left join hours using (interval_start_utc)
