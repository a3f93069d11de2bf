-- Grain: row of `line_rates`. Each rate once, so that it can be changed in one cell.
select
    rate_ref,
    line_item,
    sheet_line_items.name,
    is_credit,
    basis,
    per,
    rate,
    days_in_year,
    applied_rate,
    if(bool_and(is_zonal), min(zone), null) as zone,
    min(sheet_applied_rates.operating_day) as first_day,
    max(sheet_applied_rates.operating_day) as last_day,
    if(count(distinct interval_start_utc) = 1, min(hour_ending), null) as hour_ending
from sheet_applied_rates
inner join sheet_line_items using (line_item)
left join hours using (interval_start_utc)
group by all
