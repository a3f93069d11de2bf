-- Grain: PRD, submission, and the curve that stands in its place.
select
    prd_id,
    submitted_at_ept,
    curve,
    list(distinct interval_start_utc) as hours,
    min(updates.source_file) as source_file,
    arg_min(updates.source_row, (updates.source_file, updates.source_row)) as source_row
from prd_curve_rows as updates
inner join prd_hours using (operating_day, prd_id, interval_start_utc)
where is_late
group by prd_id, submitted_at_ept, curve
order by prd_id, submitted_at_ept, curve
