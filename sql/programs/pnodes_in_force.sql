-- Grain: row of the pnode list. The latest entry that holds on the day, for each PRD's pnode.
select *
from pnodes
where
    pnode_id in (select pnode_id from prd_registrations)
    and (effective_date::date > operating_day or termination_date::date < operating_day) is not true
qualify
    rank() over (partition by operating_day, pnode_id order by effective_date desc nulls last) = 1
order by source_file, source_row
