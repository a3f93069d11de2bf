-- Grain: trial, line. What the line would gain with the MWh of `added_loads`, in every row whose
-- quantity follows real-time load.
with moved as (
    select
        trial,
        line_item,
        quantity_mwh,
        rate_usd_per_mwh as rate,
        amount_usd,
        (quantity_mwh + added_mwh)::decimal(18, 6) as moved_mwh
    from balancing_charges
    inner join added_loads using (lse, zone, pnode_id, interval_start_utc)
    union all
    select
        trial,
        line_item,
        quantity_mwh,
        rate_usd_per_mwh as rate,
        amount_usd,
        case
            when determinant = 'deviation' then charged_mwh::decimal(18, 6)
            when determinant = 'load_with_losses' and rt_load_mwh > 0
                then from_millionths(rounded_quotient(
                    millionths(quantity_mwh) * millionths(greatest(load_mwh, 0)),
                    millionths(rt_load_mwh)
                ))
            else greatest(load_mwh, 0)::decimal(18, 6)
        end as moved_mwh
    from chosen_charges
    inner join moved_positions using (lse, zone, interval_start_utc)
    where determinant in ('deviation', 'reliability', 'load', 'load_with_losses')
)

select
    trial,
    line_item,
    count(*) as charge_rows,
    sum(amount(moved_mwh, rate) - amount_usd) as rounded_usd,
    sum(wide_product(moved_mwh - quantity_mwh, rate)) as unrounded_usd,
    sqrt(sum(rate::double * rate::double))::decimal(18, 6) as rate_norm
from moved
group by trial, line_item
