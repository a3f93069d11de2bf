-- Grain: LSE, zone, pnode, hour. Real-time load, which is the day-ahead quantity plus the balance.
select
    lse,
    zone,
    pnode_id,
    interval_start_utc,
    operating_day,
    sum(quantity_mwh)::decimal(18, 6) as load_mwh
from chosen_charges
semi join statement_days using (lse, operating_day)
where determinant = 'energy'
group by lse, zone, pnode_id, interval_start_utc, operating_day
