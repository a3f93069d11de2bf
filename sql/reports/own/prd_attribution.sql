-- A provider's share of the exemption would give away the position of the LSE that serves the
-- load, so it is blank for PRD that the account only provides.
select
    * replace (
        if(lse = whose, exempt_mwh, null) as exempt_mwh,
        if(lse = whose, bor_avoided_usd, null) as bor_avoided_usd
    )
from prd_attribution
where whose in (lse, provider)
