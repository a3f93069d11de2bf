-- Grain: day, table, part. The parts of a day that a later version must not lack unless that is
-- meant, besides its tables and their accounts. It runs on a version, and on a fresh result.
with rates as (
    unpivot held_bor_rates
    on columns('_(rate|adder)$')
    into name rate_name value rate
),

ranked as (
    select
        operating_day,
        'da_lmp' as table_name,
        feed_rank
    from held_da_lmp
    union all
    select
        operating_day,
        'rt_lmp' as table_name,
        feed_rank
    from held_rt_lmp
)

select distinct
    operating_day,
    'bor_rates' as table_name,
    rate_name as part
from rates
union all
select
    operating_day,
    table_name,
    'final prices' as part
from ranked
group by operating_day, table_name
having max(feed_rank) = 3
union all
select
    operating_day,
    table_name,
    'verified prices' as part
from ranked
group by operating_day, table_name
having min(feed_rank) > 1
union all
select distinct
    operating_day,
    'statement' as table_name,
    concat('line ', line_item) as part
from held_statement
