-- Grain: figure, zone, determinant. What the lines of `figures` are made of. A row by the hour and
-- one by the day are alike here: a quantity at a rate.
with figure_days as (
    select
        figure,
        lse,
        line_item,
        unnest(generate_series(first_day, last_day, interval 1 day))::date as operating_day
    from figures
),

priced as (
    select
        lse,
        line_item,
        operating_day,
        zone,
        determinant::varchar as determinant,
        coalesce(quantity_mwh, quantity_mw_days) as quantity,
        coalesce(rate_usd_per_mwh, rate_usd_per_mw_day) as rate,
        quantity_mwh is null as is_daily
    from charges
)

select
    figure,
    zone,
    determinant,
    count(*) as charge_rows,
    sum(quantity) as quantity,
    sum(wide_product(quantity, rate)) as unrounded_usd,
    sum(abs(rate)) as rate_total,
    bool_or(is_daily) as is_daily
from priced
inner join figure_days using (lse, line_item, operating_day)
group by figure, zone, determinant
order by figure, determinant, zone
