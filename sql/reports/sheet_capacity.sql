-- Grain: account, zone, day. Formulas find a row by its `capacity_ref`.
select
    *,
    row_number() over (order by lse, zone, operating_day) as capacity_ref
from own_capacity_obligations
