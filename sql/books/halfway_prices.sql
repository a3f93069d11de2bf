-- Grain: that of da_lmp or rt_lmp. A version keeps only the prices that it used. New load at
-- another pnode or in another hour is priced as the new version priced it.
select * from old_rows
union all by name
select * from new_rows
where (pnode_id, date_trunc('hour', interval_start_utc)) not in (
    select (pnode_id, date_trunc('hour', interval_start_utc)) from old_rows
)
