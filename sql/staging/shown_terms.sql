-- Grain: day, and each rate, peak load or commitment that the input gives on any day at all.
-- This is how a term that has lapsed is told from a line that an account does not have.
with peaks as (
    unpivot typed_peak_loads on plc_mw, nspl_mw into name term value mw
),

shown as (
    select
        term,
        lse as account,
        zone,
        null::bigint as line_item,
        null::varchar as basis,
        null::varchar as line_name,
        min(start_date) as since
    from peaks
    group by all
    union all by name
    select
        'rate' as term,
        zone,
        line_item,
        arg_max(basis, (start_date, basis)) as basis,
        max(name) as line_name
    from typed_line_rates
    group by zone, line_item
    union all by name
    select distinct
        'ctr_credit_rate' as term,
        zone
    from typed_capacity_rates
    where ctr_credit_rate != 0
    union all by name
    select distinct
        'base_auction_mw' as term,
        provider as account,
        zone
    from typed_prd_commitments
)

select
    days.operating_day,
    shown.*
from days
cross join shown
