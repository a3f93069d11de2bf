-- Grain: line, zone, and hour or day. All that come of one row of `line_rates` share a `rate_ref`.
select
    *,
    dense_rank() over (
        order by line_item, source_file, source_row, basis, rate, days_in_year
    ) as rate_ref
from own_applied_rates
