-- Grain: LSE, zone, hour, line, determinant. Operating reserve: day-ahead on cleared demand;
-- balancing on the deviation that is not exempt, and for reliability on real-time load.
-- There is no row without a rate.
with lines (line_item, determinant) as (
    values
    (1370, 'demand'::determinant_label),
    (1375, 'deviation'::determinant_label),
    (1375, 'reliability'::determinant_label)
)

select
    operating_day,
    lse,
    zone,
    null::bigint as pnode_id,
    interval_start_utc,
    line_item,
    determinant,
    case determinant
        when 'demand'
            then (da_fixed_mwh + da_price_sensitive_mwh + da_decrement_mwh)::decimal(18, 6)
        when 'deviation' then charged_deviation_mwh
        when 'reliability' then greatest(rt_load_mwh, 0)
    end as quantity_mwh,
    case determinant
        when 'demand' then da_rate
        when 'deviation' then deviation_rate
        when 'reliability' then reliability_rate
    end as rate_usd_per_mwh
from deviations
inner join regional_rates using (operating_day, region)
cross join lines
where rate_usd_per_mwh is not null
