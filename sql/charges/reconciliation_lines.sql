-- Grain: LSE, zone, pnode, hour, line. Metered less scheduled load, at the real-time prices of the
-- hour in which it was consumed.
select
    operating_day,
    lse,
    zone,
    pnode_id,
    interval_start_utc,
    line_item,
    'reconciled_load' as determinant,
    difference_mwh as quantity_mwh,
    rate_usd_per_mwh
from reconciled_positions
inner join line_prices using (operating_day, pnode_id, interval_start_utc)
where family = 'reconciliation_lines'
