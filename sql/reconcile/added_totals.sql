-- Grain: trial. The load that it bears on, and what it adds.
select
    trial,
    sum(load_mwh) as load_mwh,
    sum(added_mwh) as added_mwh
from added_loads
group by trial
