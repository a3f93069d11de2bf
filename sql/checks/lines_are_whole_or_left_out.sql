-- Lines that the day's own rows call for, and that are neither billed for the whole day nor listed
-- as left out; and lines that are both. This starts again from the input tables.
with rated as (
    select distinct
        operating_day,
        line_item,
        zone as rate_zone,
        coalesce(line_rates.basis, line_items.basis) as basis
    from line_rates
    inner join line_items using (line_item)
),

due as (
    select
        operating_day,
        lse,
        zone,
        line_item,
        hour_count as rows_due
    from places
    inner join rated using (operating_day)
    inner join days using (operating_day)
    where basis in ('load', 'load_with_losses', 'da_demand') and coalesce(rate_zone, zone) = zone
    union
    select
        operating_day,
        lse,
        zone,
        line_item,
        count(distinct interval_start_utc) as rows_due
    from reconciled_load
    inner join rated using (operating_day)
    where basis = 'reconciled_load' and coalesce(rate_zone, zone) = zone
    group by all
    union
    select
        operating_day,
        lse,
        zone,
        line_item,
        1 as rows_due
    from peak_loads
    inner join rated using (operating_day)
    where
        coalesce(rate_zone, zone) = zone
        and case when basis = 'nspl' then nspl_mw when basis in ('plc', 'ucap') then plc_mw end > 0
    union
    select
        operating_day,
        lse,
        zone,
        1610 as line_item,
        1 as rows_due
    from peak_loads
    where plc_mw > 0
    union
    select
        operating_day,
        provider as lse,
        zone,
        9002 as line_item,
        1 as rows_due
    from prd_commitments
    where base_auction_mw + third_auction_mw > 0
),

billed as (
    select
        operating_day,
        lse,
        zone,
        line_item,
        count(*) as rows_billed
    from charges
    group by all
),

listed as (
    select
        operating_day,
        account as lse,
        zone,
        line_item,
        term
    from left_out
)

select *
from due
full join listed using (operating_day, lse, zone, line_item)
left join billed using (operating_day, lse, zone, line_item)
where rows_billed is distinct from if(term is null, rows_due, null)
