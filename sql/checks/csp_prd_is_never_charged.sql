-- Manual 11 §12.1.6. Providers of CSP-PRD that have an amount for it in the energy market, or a
-- line of that market although they have no demand, load or bilateral of their own.
with stated_without_position as (
    select
        operating_day,
        account
    from statement
    inner join line_items using (line_item)
    where family in ('market_lines', 'reserve_lines')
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
    except
    select
        operating_day,
        lse
    from bilaterals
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
