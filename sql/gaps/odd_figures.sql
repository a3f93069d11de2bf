-- Grain: day, file, and series, pnode or rate with a figure that can hardly be real.
-- The limits are our own, and docs/conflicts.md gives their reasons.
with used_prices as (
    select distinct
        operating_day,
        market || '_lmp' as table_name,
        pnode_id,
        source_file
    from prices
),

figures as (
    select * from file_figures
    where pnode_id is null
    union all
    select * from file_figures
    semi join used_prices using (operating_day, table_name, pnode_id, source_file)
),

marked as (
    select
        *,
        case
            when low < 0 and is_sentinel(low, step_minutes) then low
            when
                (high > 3 * mean or (high >= 9999 and (high > 5 * low or high = low)))
                and is_sentinel(high, step_minutes) then high
        end as sentinel,
        greatest(abs(low), abs(high)) as peak,
        sum(mwh) over (partition by operating_day, table_name) / hour_count as table_mw,
        sum(mwh) over (partition by operating_day, table_name, source_file)
        / hour_count as file_mw
    from figures
    inner join days using (operating_day)
),

place_peaks as (
    select
        operating_day,
        lse,
        zone,
        sum(greatest(abs(low), abs(high))) as place_mw
    from file_figures
    where lse is not null
    group by operating_day, lse, zone
),

rates as (
    unpivot bor_rates
    on columns('_(rate|adder)$')
    into name column_name value rate
),

judged as (
    select
        marked.*,
        case
            when sentinel is not null then 'sentinel'
            when column_name != 'lmp'
                then case
                    when peak > 200000 or (table_mw > 200000 and file_mw > 20000) then 'over pjm'
                    when mean > 10 * registered.max_mw and registered.max_mw > 0 then 'over prd'
                end
            when low > 1000 or mean > 2000 then 'high prices'
            when peak > 7500 then 'price spike'
            when peak = 0 then 'zero prices'
            when peak < 1 then 'low prices'
        end as oddity
    from marked
    left join prd_registrations as registered
        on
            marked.operating_day = registered.operating_day
            and marked.subject = registered.prd_id
    union all by name
    select
        operating_day,
        'prd_registrations' as table_name,
        source_file,
        prd_id as subject,
        'large prd' as oddity
    from prd_registrations
    left join place_peaks using (operating_day, lse, zone)
    where max_mw > 200000 or (max_mw > 5 * place_mw and place_mw > 0)
    union all by name
    select
        operating_day,
        'bor_rates' as table_name,
        source_file,
        column_name as subject,
        if(is_sentinel(rate, 60), rate, null) as sentinel,
        if(sentinel is null, 'high rate', 'sentinel') as oddity
    from rates
    where abs(rate) > 100
),

sentinel_rows as (
    select
        operating_day,
        source_file,
        sentinel,
        min(source_row) as source_row
    from (
        select * rename (load_mw as sentinel) from rt_load
        union all by name
        select * rename (fixed_mw as sentinel) from da_demand
        union all by name
        select * rename (prd_load_mw as sentinel) from prd_dispatch
        union all by name
        select * rename (lmp as sentinel) from da_lmp
        union all by name
        select * rename (lmp as sentinel) from rt_lmp
    ) as readings
    semi join judged using (operating_day, source_file, sentinel)
    group by operating_day, source_file, sentinel
)

select
    judged.*,
    sentinel_rows.source_row
from judged
left join sentinel_rows using (operating_day, source_file, sentinel)
where oddity is not null
order by table_name, source_file, lse, zone, subject, pnode_id
