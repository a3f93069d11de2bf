-- Grain: line, zone, hour (none for a daily line) that has no rate. It takes the latest earlier
-- one: the zone's own, or one for every zone.
with given as (
    select * from earlier_line_rates
    where rate is not null
    qualify row_number() over (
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
inner join given
    on wanted.line_item = given.line_item and wanted.operating_day >= given.operating_day
where given.zone is null or given.zone = wanted.zone
qualify row_number() over (
    partition by wanted.operating_day, wanted.interval_start_utc, wanted.line_item, wanted.zone
    order by given.operating_day desc, given.zone is null asc
) = 1
