-- Grain: LSE on the bill, zone, day.
select
    lse,
    zone,
    operating_day,
    plc_mw,
    nspl_mw
from capacity_obligations
semi join billed_accounts on lse = account
