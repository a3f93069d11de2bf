-- Grain: pnode, hour, line that is priced at an LMP. The catalogue names its market and component.
select
    operating_day,
    pnode_id,
    interval_start_utc,
    line_item::integer as line_item,
    family,
    market,
    component::determinant_label as component,
    case line_items.component
        when 'energy' then energy
        when 'congestion' then congestion
        when 'loss' then loss
    end as rate_usd_per_mwh
from prices
inner join line_items using (market)
