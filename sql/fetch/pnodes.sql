-- Grain: pnode or zone. Each pnode that the days could be priced at, and each zone whose own
-- pnode a row could fall back to, as no one pricing point covers all the days.
with positions as (
    select distinct
        lse,
        zone,
        pnode_id
    from typed_da_demand
    union distinct
    select distinct
        lse,
        zone,
        pnode_id
    from typed_rt_load
    union distinct
    select distinct
        lse,
        zone,
        pnode_id
    from typed_reconciled_load
),

named as (
    select pnode_id from positions
    union distinct
    select pnode_id from typed_bilaterals
    union distinct
    select pnode_id from typed_pricing_points, days
    where (start_date > last_day or end_date < first_day) is not true
    union distinct
    select pnode_id from typed_prd_registrations, days
    where (start_date > last_day or end_date < first_day) is not true
),

lasting_points as (
    select
        zone,
        lse
    from typed_pricing_points, days
    where (start_date > first_day or end_date < last_day) is not true
)

select
    pnode_id,
    null as zone
from named
union distinct
select
    null as pnode_id,
    positions.zone
from positions
anti join lasting_points
    on
        positions.zone = lasting_points.zone
        and coalesce(lasting_points.lse, positions.lse) = positions.lse
