-- Grain: statement, and a row of `charges` for which PJM's file has another price.
-- An LMP with no components cannot be set beside one that has them.
select
    statement,
    chosen_charges.*,
    market,
    component,
    case component
        when 'energy' then pjm_prices.energy
        when 'congestion' then pjm_prices.congestion
        when 'loss' then pjm_prices.loss
    end as pjm_rate
from chosen_charges
inner join statement_days using (lse, operating_day)
inner join priced_lines using (line_item)
inner join pjm_prices using (market, pnode_id, interval_start_utc)
inner join prices using (market, pnode_id, interval_start_utc)
where pjm_rate != rate_usd_per_mwh and pjm_prices.has_components >= prices.has_components
