-- Grain: day, PRD. The first hour in which a curve's limits leave min_mw above max_mw.
select
    operating_day,
    prd_id,
    min(interval_start_utc) as first_hour_utc,
    min(prd_bands.source_file) as curve_file,
    min(prd_bands.source_row) as curve_row
from prd_hours
inner join prd_bands using (prd_id, interval_start_utc)
where min_mw > max_mw
group by operating_day, prd_id
order by prd_id
