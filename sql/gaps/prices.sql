-- Grain: pnode, hour. Needed hours with no price, or with under twelve of five minutes.
select distinct
    hours.operating_day,
    pnode_id,
    interval_start_utc,
    found_bits,
    source_file
from needed
inner join hours using (interval_start_utc)
left join price_hours using (pnode_id, interval_start_utc)
where is_whole is not true
order by hours.operating_day, pnode_id, found_bits is null, interval_start_utc
