-- Grain: PRD, day. Its nominal value and its share of the provider's credit.
select
    own_prd_credits.*,
    commitment_ref
from own_prd_credits
inner join sheet_commitments using (operating_day, provider, zone)
