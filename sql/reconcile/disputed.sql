-- Grain: LSE, day, line of ours that differs from the bill. An hour's MWh have no line of their
-- own, and stand for the line that charges for deviations.
with differing_days as (
    select
        lse,
        line_item as billed_line,
        unnest(generate_series(first_day, last_day, interval 1 day))::date as operating_day
    from differing
),

stated as (
    select
        lse,
        operating_day,
        line_item,
        bool_or(determinant = 'deviation') as has_deviations,
        bool_or(determinant::varchar in ('nspl', 'plc', 'ucap')) as has_peak_load,
        bool_or(determinant::varchar in ('prd_commitment', 'prd_shortfall')) as has_commitment,
        lse as provider  -- noqa: RF04
    from charges
    semi join differing_days using (lse, operating_day)
    group by lse, operating_day, line_item
)

select
    lse,
    operating_day,
    billed_line as line_item,
    billed_line is null as has_deviations,
    false as has_peak_load,
    false as has_commitment,
    lse as provider  -- noqa: RF04
from differing_days
union distinct
select stated.* from stated
inner join differing_days using (lse, operating_day)
where line_item = billed_line or (billed_line is null and has_deviations)
