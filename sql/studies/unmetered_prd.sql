-- Grain: PRD that responded, and whose LSE has no load in its zone to take the reduction from.
select distinct prd_id
from prd_response
anti join prd_meters using (prd_id)
where prd_load_mw < max_mw
order by prd_id
