-- Grain: provider, zone, day. Formulas find a row, and its registrations, by `commitment_ref`.
select
    *,
    row_number() over (order by provider, zone, operating_day) as commitment_ref
from own_prd_capacity
