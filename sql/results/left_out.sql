-- Grain: day, account, zone, line. Missing is not zero: a line that the input shows an account to
-- have, and that lacks a term, with the first term that it lacks. A peak load or a commitment of 0
-- wants no rate. `owner` is the PRD whose term it is.
with capacity_lines (line_item) as (values (1610), (2630)),

of_capacity as (
    select
        operating_day,
        lse as account,
        zone,
        line_item,
        case
            when plc_mw is null then 'plc_mw'
            when line_item = 1610 and capacity_price is null then 'capacity_price'
            when line_item = 2630 and ctr_credit_rate is null then 'ctr_credit_rate'
            when scaling_factor is null then 'scaling_factor'
            when forecast_pool_requirement is null then 'forecast_pool_requirement'
        end as lacking
    from peak_holders
    left join peak_loads using (operating_day, lse, zone)
    left join capacity_rates using (operating_day, zone)
    cross join capacity_lines
    where
        term = 'plc_mw' and plc_mw is distinct from 0
        and (
            line_item = 1610 or (operating_day, zone) in (
                select (operating_day, zone) from shown_terms
                where term = 'ctr_credit_rate'
            )
        )
),

of_quantities as (
    select
        operating_day,
        lse as account,
        held.zone,
        line_item,
        lacking,
        interval_start_utc
    from basis_quantities as held
    inner join rate_lines using (operating_day, basis)
    where lacking is not null and (rate_lines.zone is null or rate_lines.zone = held.zone)
),

of_rates as (
    select
        operating_day,
        lse as account,
        zone,
        line_item,
        'rate' as lacking,
        held.interval_start_utc
    from zone_rates
    inner join basis_quantities as held using (operating_day, zone, basis)
    where
        rate is null
        and held.interval_start_utc is not distinct from zone_rates.interval_start_utc
        and (held.interval_start_utc is not null or quantity != 0)
),

prd_lines (line_item) as (values (9001), (9002)),

unvalued as (
    select
        operating_day,
        provider,
        zone,
        arg_min(lacking, prd_id) as lacking_of_prd,
        min(prd_id) as prd_id
    from prd_nominals
    where lacking is not null
    group by operating_day, provider, zone
),

of_prd as (
    select
        operating_day,
        provider as account,
        zone,
        line_item,
        case
            when capacity_price is null then 'capacity_price'
            when forecast_pool_requirement is null then 'forecast_pool_requirement'
            when third_auction_mw > 0 and third_auction_share is null then 'third_auction_share'
            when line_item = 9002 then lacking_of_prd
            when scaling_factor is null then 'scaling_factor'
        end as lacking,
        if(lacking = lacking_of_prd, prd_id, null) as owner  -- noqa: RF04
    from prd_capacity
    left join unvalued using (operating_day, provider, zone)
    cross join prd_lines
    where base_auction_mw + third_auction_mw > 0 and (line_item = 9002 or registrations > 0)
),

of_commitments as (
    select distinct
        operating_day,
        provider as account,
        zone,
        line_item,
        'base_auction_mw' as lacking
    from prd_nominals
    anti join prd_commitments using (operating_day, provider, zone)
    cross join prd_lines
    where (operating_day, provider, zone) in (
        select (operating_day, account, zone) from shown_terms
        where term = 'base_auction_mw'
    )
),

every_lack as (
    select * from of_capacity
    union all by name
    select * from of_quantities
    union all by name
    select * from of_rates
    union all by name
    select * from of_prd
    union all by name
    select * from of_commitments
),

lacks as (
    select distinct * from every_lack
    where lacking is not null
),

by_term as (
    select
        operating_day,
        account,
        zone,
        line_item,
        lacking,
        min(owner) as owner,  -- noqa: RF04
        list(hour_ending order by interval_start_utc) filter (where hour_ending is not null)
            as hours_ending
    from lacks
    left join hours using (operating_day, interval_start_utc)
    group by operating_day, account, zone, line_item, lacking
),

line_names as (
    select distinct
        operating_day,
        line_item,
        line_name
    from rate_lines
)

select
    operating_day,
    account,
    zone,
    line_item::integer as line_item,
    coalesce(line_name, line_items.name) as name,  -- noqa: RF04
    lacking as term,
    concat(
        'There is no ', lacking, ' of ' || owner, ' for ',
        case
            when len(hours_ending) = 1 then 'hour ending ' || hours_ending[1]
            when len(hours_ending) < hour_count
                then 'hours ending ' || array_to_string(hours_ending, ', ')
            else 'the day'
        end,
        '.'
    ) as reason
from by_term
inner join line_items using (line_item)
inner join days using (operating_day)
left join line_names using (operating_day, line_item)
qualify lacking = min(lacking) over (partition by operating_day, account, zone, line_item)
