-- Grain: day, provider, zone with a commitment. Manual 18 §9.4.4: the credit is on the committed
-- MW, if a registration is in force. §9.4.1: the penalty is on what is committed and not
-- registered, at the weighted price plus the greater of a fifth of it and $20.
-- A figure is empty where one of its terms is.
with registered as (
    select
        operating_day,
        provider,
        zone,
        count(*) as registrations,
        if(count(nominal_mw) = count(*), sum(nominal_mw), null) as nominal_mw
    from prd_nominals
    group by operating_day, provider, zone
),

terms as (
    select
        *,
        base_auction_mw + third_auction_mw as committed_mw,
        -- The third auction's MW earn only that auction's share of the price.
        base_auction_mw
        + if(third_auction_mw = 0, 0, wide_product(third_auction_mw, third_auction_share))
            as priced_mw,
        if(registrations is null, 0, nominal_mw)::decimal(18, 6) as registered_mw
    from prd_commitments
    left join capacity_rates using (operating_day, zone)
    left join registered using (operating_day, provider, zone)
)

select
    operating_day,
    provider,
    zone,
    base_auction_mw,
    third_auction_mw,
    third_auction_share,
    scaling_factor,
    forecast_pool_requirement,
    capacity_price,
    coalesce(terms.registrations, 0) as registrations,
    registered_mw as nominal_mw,
    case
        when terms.registrations > 0
            then unforced(priced_mw, scaling_factor, forecast_pool_requirement)
    end as credited_mw,
    if(registered_mw > committed_mw, 0, committed_mw - registered_mw)::decimal(18, 6)
        as shortfall_mw,
    unforced(shortfall_mw, 1, forecast_pool_requirement) as penalized_mw,
    if(committed_mw = 0, capacity_price, prorated(capacity_price, priced_mw, committed_mw))
        as weighted_price,
    round(weighted_price + greatest(wide_product(weighted_price, 0.2), 20), 6)::decimal(18, 6)
        as penalty_rate,
    amount(credited_mw, -capacity_price) as credit_usd,
    amount(penalized_mw, penalty_rate) as penalty_usd
from terms
