-- Grain: statement, hour, and a zone's load or a pnode's price in which PJM's file is not ours.
select
    statement,
    null as line_item,
    lse as account,
    zone,
    null as pnode_id,
    interval_start_utc,
    'load' as figure,
    pjm_mwh as pjm_value,
    rt_load_mwh as our_value
from chosen_deviations
inner join pjm_load using (lse, zone, interval_start_utc)
inner join statement_days using (lse, operating_day)
where abs(pjm_mwh - rt_load_mwh) > getvariable('tolerance_mwh')
union distinct
select
    statement,
    line_item,
    lse as account,
    zone,
    pnode_id,
    interval_start_utc,
    market || '_' || component as figure,
    pjm_rate as pjm_value,
    rate_usd_per_mwh as our_value
from repriced_charges
order by account, interval_start_utc, figure, zone, pnode_id
