-- Grain: LSE and zone whose load a reduction takes below zero.
select distinct lse || ' in ' || zone as whose
from restricted_load
where load_mw < 0 and reduction_mw > 0
order by whose
