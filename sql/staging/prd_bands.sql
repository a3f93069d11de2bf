-- Grain: PRD, hour, segment. The bands of the curve that is in force.
select
    prd_hours.prd_id,
    prd_hours.interval_start_utc,
    bands.segment,
    bands.price,
    bands.mw,
    bands.source_file,
    bands.source_row
from prd_hours
inner join prd_curve_rows as bands
    on
        prd_hours.operating_day = bands.operating_day
        and prd_hours.prd_id = bands.prd_id
        and if(prd_hours.curve = 'hourly', prd_hours.interval_start_utc, null)
        is not distinct from bands.interval_start_utc
where bands.stands
