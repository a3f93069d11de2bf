-- Grain: line, zone, hour (none for a daily line) in which some account has the line's basis.
-- A zone's own rate beats one for every zone. A rate per MW-year is divided by the days of the
-- calendar year, and a credit's takes a minus sign. Where none is given, `rate` is empty.
with held as (
    select distinct
        operating_day,
        basis,
        zone,
        interval_start_utc
    from basis_quantities
),

wanted as (
    select distinct
        operating_day,
        line_item,
        held.zone,
        interval_start_utc,
        line_name,
        basis
    from rate_lines
    inner join held using (operating_day, basis)
    where rate_lines.zone is null or rate_lines.zone = held.zone
),

offered as (
    select
        wanted.*,
        given.per,
        given.rate,
        given.zone is not null as is_zonal,
        given.source_file,
        given.source_row
    from wanted
    inner join line_rates as given using (operating_day, line_item)
    where
        (given.zone is null or given.zone = wanted.zone)
        and (
            given.interval_start_utc is null
            or given.interval_start_utc = wanted.interval_start_utc
        )
    union all by name
    select * from wanted
)

select
    operating_day,
    line_item,
    zone,
    interval_start_utc,
    line_name as name,  -- noqa: RF04
    offered.basis,
    per,
    rate,
    if(per = 'MW-year', dayofyear(make_date(year(operating_day), 12, 31)), null) as days_in_year,
    exact_mean(if(is_credit, -rate, rate), coalesce(days_in_year, 1)) as applied_rate,
    is_zonal,
    source_file,
    source_row
from offered
inner join line_items using (line_item)
qualify row_number() over (
    partition by operating_day, line_item, zone, interval_start_utc
    order by is_zonal desc nulls last, rate asc nulls last, source_file asc, source_row asc
) = 1
