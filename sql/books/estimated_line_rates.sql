-- Grain: line, zone, hour (none for a daily line) that has no rate. It takes the latest earlier
-- one, of that day or another: the zone's own, or one for every zone.
with given as (
    select * from earlier_line_rates
    where rate is not null
    qualify
        operating_day in (select operating_day from days)
        or rank() over (
            partition by operating_day, line_item, zone order by interval_start_utc desc
        ) = 1
)

select
    wanted.operating_day,
    wanted.interval_start_utc,
    if(wanted.interval_start_utc is null, null, 60) as minutes,
    wanted.line_item,
    wanted.zone,
    given.rate,
    given.per,
    given.basis,
    given.name,
    '(estimate)' as source_file
from absent_line_rates as wanted
inner join given using (line_item)
where
    (given.zone is null or given.zone = wanted.zone)
    and (
        given.operating_day < wanted.operating_day
        or given.interval_start_utc < wanted.interval_start_utc
    )
qualify row_number() over (
    partition by wanted.operating_day, wanted.interval_start_utc, wanted.line_item, wanted.zone
    order by
        given.operating_day desc,
        given.interval_start_utc desc nulls first,
        given.zone is null asc,
        given.recency desc
) = 1
