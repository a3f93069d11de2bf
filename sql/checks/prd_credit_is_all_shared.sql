-- Providers and zones whose registrations' shares are not the credit that was billed.
with shared as (
    select
        operating_day,
        provider as lse,
        zone,
        sum(credit_usd) as shared_usd,
        count(*) > count(nominal_mw) and count(*) > 1 as cannot_be_shared
    from prd_credits
    group by all
),

billed as (
    select
        operating_day,
        lse,
        zone,
        amount_usd
    from charges
    where determinant = 'prd_commitment'
)

select *
from shared
full join billed using (operating_day, lse, zone)
where shared_usd is distinct from amount_usd and cannot_be_shared is not true
