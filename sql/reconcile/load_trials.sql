-- Grain: trial. A change of load that would give a statement's differences on the balancing lines.
-- Each shape of change has one unknown, its size, and those lines are linear in it: so the size is
-- found by least squares. Floats will do for a guess, which `load_changes` then prices exactly.
with priced as (
    select
        statement,
        line_item,
        zone,
        pnode_id,
        operating_day,
        interval_start_utc,
        load_mwh::double as load_mwh,
        rate_usd_per_mwh::double as rate
    from balancing_charges
    inner join load_points using (lse, zone, pnode_id, interval_start_utc, operating_day)
    inner join statement_days using (lse, operating_day)
    semi join gaps using (statement, line_item)
),

-- The dollars that a change of size 1 would add to a line. A column that is empty stands for all.
effects as (
    select
        statement,
        line_item,
        'share' as shape,
        zone,
        operating_day,
        count(*) as charge_rows,
        sum(load_mwh * rate) as effect,
        sum(rate * rate) as rate_squares
    from priced
    group by statement, line_item, cube (zone, operating_day)
    union all by name
    select
        statement,
        line_item,
        'block' as shape,
        zone,
        count(*) as charge_rows,
        sum(rate) as effect,
        sum(rate * rate) as rate_squares
    from priced
    where load_mwh != 0
    group by statement, line_item, zone
    union all by name
    select
        statement,
        line_item,
        'hour' as shape,
        zone,
        operating_day,
        pnode_id,
        interval_start_utc,
        1 as charge_rows,
        rate as effect,
        rate * rate as rate_squares
    from priced
),

-- `gaps` has each difference twice: from our rounded rows, and from their sum before rounding.
solved as (
    select
        statement,
        shape,
        zone,
        operating_day,
        pnode_id,
        interval_start_utc,
        sum(effect * effect) as weight,
        sum(effect * gap) / weight as size,
        sum(gap * gap) - size * size * weight as misfit,
        sum((0.1 + 0.01 * charge_rows + 0.001 * sqrt(rate_squares)) ** 2) as slack
    from effects
    inner join gaps using (statement, line_item)
    group by statement, is_rounded_once, shape, zone, operating_day, pnode_id, interval_start_utc
    having weight > 0
),

-- The more that were tried, the likelier it is that one fits by chance.
searches as (
    select
        statement,
        shape,
        zone is null as is_all_zones,
        operating_day is null as is_all_days,
        count(distinct weight::float) as tried
    from solved
    group by statement, shape, is_all_zones, is_all_days
),

near as (
    select distinct
        statement,
        shape,
        zone,
        operating_day,
        pnode_id,
        interval_start_utc,
        round(size, if(shape = 'share', 12, 6)) as size,
        zone is null as is_all_zones,
        operating_day is null as is_all_days
    from solved
    where misfit <= slack and abs(size) < if(shape = 'share', 100, 200000)
)

select
    row_number() over () as trial,
    statement,
    shape,
    zone,
    operating_day,
    pnode_id,
    interval_start_utc,
    size,
    tried
from near
inner join searches using (statement, shape, is_all_zones, is_all_days)
-- Where many hours fit, the prices cannot tell them apart, and a sample of them will do.
qualify row_number() over (
    partition by statement, shape
    order by interval_start_utc, operating_day, zone, pnode_id, size
) <= getvariable('most_trials')
