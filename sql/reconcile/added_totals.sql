-- Grain: trial. The load that it changes, and what it adds.
select
    trial,
    sum(load_mwh) as load_mwh,
    sum(added_mwh) as added_mwh
from added_loads
where added_mwh != 0
group by trial
