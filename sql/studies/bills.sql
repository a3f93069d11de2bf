-- Grain: LSE. Its statement in two parts: energy with its congestion and losses, and operating
-- reserve, which is empty where there are no rates. The rest of the invoice is not compared.
with amounts as (
    select
        account as lse,
        sum(amount_usd) as net_usd,
        sum(amount_usd) filter (where family = 'market_lines') as energy_usd,
        sum(amount_usd) filter (where family = 'reserve_lines') as bor_usd
    from statement
    inner join line_items using (line_item)
    where family in ('market_lines', 'reserve_lines')
    group by account
),

quantities as (
    select
        lse,
        sum(rt_load_mwh) as rt_load_mwh,
        sum(exempt_mwh) as exempt_mwh
    from deviations
    group by lse
)

select *
from amounts
inner join quantities using (lse)
order by lse
