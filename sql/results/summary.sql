-- Grain: account, and a last row with none for all of them, over the days at hand. What rides on
-- the reading is the highest of the nine totals less the lowest. It is empty without a rate.
-- An account with no demand or load, such as a provider, has no deviation.
with amounts as (
    select
        account as lse,
        coalesce(sum(amount_usd), 0) as net_amount_usd
    from statement
    group by rollup (account)
),

quantities as (
    select
        lse,
        sum(gross_deviation_mwh) as gross_deviation_mwh,
        sum(exempt_mwh) as exempt_mwh,
        sum(charged_deviation_mwh) as charged_deviation_mwh,
        sum(bor_avoided_usd) as avoided_usd,
        count(bor_avoided_usd) < count(*) as lacks_rate
    from deviations
    group by rollup (lse)
),

nine_totals as (
    select
        lse,
        sum(bor_avoided_usd) as avoided_usd
    from readings
    group by price_test, exemption_cap, rollup (lse)
),

spreads as (
    select
        lse,
        max(avoided_usd) - min(avoided_usd) as spread_usd
    from nine_totals
    group by lse
)

select
    amounts.lse,
    net_amount_usd,
    coalesce(gross_deviation_mwh, 0) as gross_deviation_mwh,
    coalesce(exempt_mwh, 0) as exempt_mwh,
    coalesce(charged_deviation_mwh, 0) as charged_deviation_mwh,
    if(lacks_rate, null, coalesce(avoided_usd, 0)) as bor_avoided_usd,
    if(bor_avoided_usd is null, null, coalesce(spread_usd, 0)) as reading_range_usd
from amounts
left join quantities on amounts.lse is not distinct from quantities.lse
left join spreads on amounts.lse is not distinct from spreads.lse
order by amounts.lse nulls last
