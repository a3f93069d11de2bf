-- Grain: day, file, and quantity or rate of the invoice's tables that can hardly be real.
-- The columns are those of odd_figures.sql, and docs/conflicts.md gives the limits.
with accounts as (
    select
        operating_day,
        lse,
        sum(greatest(abs(low), abs(high))) as account_mw
    from file_figures
    where lse is not null
    group by operating_day, lse
),

quantities as (
    unpivot (
        select * from peak_loads
        union all by name
        select * from bilaterals
        union all by name
        select * from reconciled_load
    )
    on plc_mw, nspl_mw, mw, difference_mwh
    into name column_name value figure
),

judged as (
    select
        operating_day,
        source_file,
        source_row,
        column_name,
        concat_ws(' in ', lse, zone) as subject,
        if(figure <= -999 and is_sentinel(figure, 60), figure, null) as sentinel,
        if(sentinel is null, 'large quantity', 'sentinel') as oddity
    from quantities
    left join accounts using (operating_day, lse)
    where
        abs(figure) > 200000
        or (abs(figure) > 50 * account_mw and account_mw > 0)
        or sentinel is not null
    union all by name
    select
        operating_day,
        source_file,
        source_row,
        'the rate' as column_name,
        'line ' || line_item as subject,
        if(per = 'MWh', 'hourly rate', 'daily rate') as oddity
    from line_rates
    where (per = 'MWh' and abs(rate) > 1000) or (per = 'MW-day' and abs(rate) > 2000)
)

select
    *,
    null as table_name,
    null as lse,
    null as zone,
    null as pnode_id
from judged
order by source_file, source_row, column_name
