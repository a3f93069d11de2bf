-- Grain: day, PRD with an update that came after the deadline.
select
    operating_day,
    prd_id,
    min(source_file) as source_file,
    min(source_row) as source_row
from prd_curve_rows
where is_late
group by operating_day, prd_id
order by prd_id
