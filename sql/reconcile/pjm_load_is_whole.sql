-- Grain: statement for which PJM's load has every hour in which we have any.
select statement
from chosen_deviations
inner join statement_days using (lse, operating_day)
left join pjm_load using (lse, zone, interval_start_utc)
where rt_load_mwh != 0
group by statement
having count(pjm_mwh) = count(*)
