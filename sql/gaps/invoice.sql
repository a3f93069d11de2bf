-- Grain: day, doubt, and the account and zone, or the PRD or contract, that it is about. What the
-- analyst should know of the lines beyond energy. settlement/invoice_notices.py has the words.
with loaded as (
    select distinct
        operating_day,
        lse,
        zone
    from rt_load
    where load_mw != 0
),

priced_peaks as (
    select
        operating_day,
        zone,
        'nspl_mw' as term
    from rate_lines
    where basis = 'nspl'
    union
    select
        operating_day,
        zone,
        'plc_mw' as term
    from capacity_rates
),

unpeaked as (
    select distinct
        operating_day,
        lse,
        loaded.zone,
        term
    from loaded
    inner join priced_peaks using (operating_day)
    where priced_peaks.zone is null or priced_peaks.zone = loaded.zone
    except
    select
        operating_day,
        lse,
        zone,
        term
    from peak_holders
),

on_losses as (
    select distinct
        operating_day,
        zone
    from applied_rates
    where basis = 'load_with_losses'
),

doubts as (
    select
        operating_day,
        'no ' || term as doubt,
        lse || ' in ' || zone as subject
    from unpeaked
    union all
    select distinct
        operating_day,
        'losses not shown' as doubt,
        lse || ' in ' || zone as subject
    from loads_with_losses
    inner join on_losses using (operating_day, zone)
    where not shows_losses
    union all
    select
        operating_day,
        'no registration' as doubt,
        provider || ' in ' || zone as subject
    from prd_capacity
    where registrations = 0 and base_auction_mw + third_auction_mw > 0
    union all
    select
        operating_day,
        'negative nominal value' as doubt,
        prd_id as subject
    from prd_nominals
    semi join prd_commitments using (operating_day, provider, zone)
    where nominal_mw < 0
    union all
    select distinct
        operating_day,
        'early bilateral' as doubt,
        contract_id as subject
    from bilaterals
    where operating_day < date '2018-11-01'
    union all
    select
        operating_day,
        'absent reconciliation' as doubt,
        lse || ' in ' || zone as subject
    from reconciled_positions
    inner join days using (operating_day)
    group by operating_day, lse, zone
    having count(distinct interval_start_utc) < min(hour_count)
    union all
    select distinct
        operating_day,
        'no pricing point' as doubt,
        lse || ' in ' || zone as subject
    from reconciled_positions
    where pnode_id is null
)

select
    operating_day,
    doubt,
    list(subject order by subject) as subjects
from doubts
group by operating_day, doubt
order by doubt
