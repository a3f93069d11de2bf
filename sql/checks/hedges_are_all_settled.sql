-- Accounts whose bilaterals, increments or reconciled load are not all on their lines, once. The
-- first two count three components of a price; increments count only on a day with a rate.
with given as (
    select
        operating_day,
        lse,
        'bilateral' as determinant,
        3 * if(side = 'sell', mw, -mw) as mwh
    from bilaterals
    union all
    select
        operating_day,
        lse,
        'reconciled_load' as determinant,
        3 * difference_mwh as mwh
    from reconciled_load
    union all
    select
        operating_day,
        lse,
        'injection' as determinant,
        increment_mw as mwh
    from da_demand
    inner join bor_rates using (operating_day)
    where increment_mw > 0 and rto_deviation_rate is not null
    union all
    select
        operating_day,
        lse,
        determinant,
        -quantity_mwh as mwh
    from charges
    where
        determinant in ('bilateral', 'injection')
        or (determinant = 'reconciled_load' and pnode_id is not null)
)

select
    operating_day,
    lse,
    determinant,
    sum(mwh) as unsettled_mwh
from given
group by operating_day, lse, determinant
having sum(mwh) != 0
