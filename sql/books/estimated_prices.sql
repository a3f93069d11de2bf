-- Grain: that of rt_lmp. An hour that lacks a whole real-time price takes the day-ahead one.
with stand_ins as (
    select * replace ('(estimate)' as source_file) from da_lmp
    anti join hourly_rt_lmp using (pnode_id, interval_start_utc)
)

select * from rt_lmp
where (pnode_id, date_trunc('hour', interval_start_utc)::timestamp) not in (
    select (pnode_id, interval_start_utc) from stand_ins
)
union all by name
select * from stand_ins
