-- Grain: name. Every account and PRD that the results name. `is_account` is false for a PRD, and
-- for an LSE that is known only as serving one.
with named as (
    select
        account as name,
        true as is_account
    from statement
    union
    select
        account as name,
        true as is_account
    from left_out
    union
    select
        unnest([provider, lse, prd_id]) as name,
        unnest([true, false, false]) as is_account
    from prd_attribution
)

select
    name,
    bool_or(is_account) as is_account
from named
group by name
order by name
