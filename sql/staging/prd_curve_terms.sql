-- Grain: day, PRD and hour, or no hour for the default curve. What a curve says as a whole.
select
    operating_day,
    prd_id,
    interval_start_utc as curve_start_utc,
    bool_and(available) as available,
    min(min_mw) as min_mw,
    max(max_mw) as max_mw,
    case
        when count(distinct prd_curve_rows.available) > 1 then 'available'
        when count(distinct prd_curve_rows.min_mw) > 1 then 'min_mw'
        when count(distinct prd_curve_rows.max_mw) > 1 then 'max_mw'
        when count(distinct segment) < count(*) then 'submitted_at_ept'
    end as mixed_column,
    min(source_file) as source_file,
    min(source_row) as source_row
from prd_curve_rows
where stands
group by operating_day, prd_id, interval_start_utc
