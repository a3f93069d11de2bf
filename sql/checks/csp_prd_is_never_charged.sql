-- Manual 11 §12.1.6. Providers of CSP-PRD that have an amount for it, or a statement although
-- they have no demand or load of their own.
with stated_without_position as (
    select
        operating_day,
        account
    from statement
    except
    select
        operating_day,
        lse
    from da_demand
    except
    select
        operating_day,
        lse
    from rt_load
)

select distinct
    operating_day,
    provider
from prd_attribution
where
    is_csp_prd
    and (
        provider_amount_usd is distinct from 0
        or (operating_day, provider) in (select * from stated_without_position)
    )
