-- Grain: statement, line. What it would gain at PJM's prices, on top of the MWh of `added_loads`.
with moved as (
    select
        statement,
        line_item,
        rate_usd_per_mwh as rate,
        pjm_rate,
        (
            quantity_mwh
            + if(market = 'rt' and determinant::varchar = component, coalesce(added_mwh, 0), 0)
        )::decimal(18, 6) as moved_mwh
    from repriced_charges as repriced
    left join added_loads
        on
            repriced.statement = added_loads.trial
            and repriced.zone = added_loads.zone
            and repriced.pnode_id = added_loads.pnode_id
            and repriced.interval_start_utc = added_loads.interval_start_utc
)

select
    statement as trial,
    line_item,
    count(*) as charge_rows,
    sum(amount(moved_mwh, pjm_rate) - amount(moved_mwh, rate)) as rounded_usd,
    sum(wide_product(moved_mwh, pjm_rate - rate)) as unrounded_usd,
    0::decimal(18, 6) as rate_norm
from moved
group by statement, line_item
