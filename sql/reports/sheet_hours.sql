-- Grain: LSE, zone, hour. The deviations, with the steps that the workbook's formulas pass through.
-- Formulas find a row by its `hour_ref`. Losses are known where a line is charged on them.
with grossed_up as (
    select
        lse,
        zone,
        interval_start_utc,
        max(quantity_mwh) as with_losses_mwh
    from own_charges
    where determinant = 'load_with_losses'
    group by lse, zone, interval_start_utc
)

select
    own_deviations.*,
    da_fixed_mwh + da_price_sensitive_mwh + da_decrement_mwh as da_cleared_mwh,
    if(with_losses_mwh = 0, 0, with_losses_mwh - rt_load_mwh) as losses_mwh,
    row_number() over (order by lse, zone, interval_start_utc) as hour_ref
from own_deviations
left join grossed_up using (lse, zone, interval_start_utc)
