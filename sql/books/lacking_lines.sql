-- Grain: day, account, zone, line, and for operating reserve its determinant. What a stored day
-- leaves out. An operating reserve rate counts as absent only if some other day has it.
with reserve_rates as (
    select
        operating_day,
        unnest([day_ahead, balancing, balancing]) as line_item,
        unnest(['demand', 'deviation', 'reliability']) as determinant,
        unnest(['da_rate', 'rto_deviation_rate', 'rto_reliability_rate']) as term,
        unnest([da_rate, rto_deviation_rate, rto_reliability_rate]) as rate
    from stored_days
    full join bor_rates using (operating_day)
    cross join reserve_ids
),

absent_rates as (
    select * exclude (rate) from reserve_rates
    qualify rate is null and count(rate) over (partition by term) > 0
),

places as (
    select distinct
        operating_day,
        lse as account,
        zone
    from open_deviations
)

select
    operating_day,
    account,
    zone,
    line_item,
    term,
    null as determinant
from open_left_out
union all
select
    operating_day,
    account,
    zone,
    line_item,
    term,
    determinant
from places
inner join absent_rates using (operating_day)
union all
select distinct
    operating_day,
    lse as account,
    zone,
    line_item,
    term,
    'injection' as determinant
from open_increments
inner join absent_rates using (operating_day)
where absent_rates.determinant = 'deviation'
