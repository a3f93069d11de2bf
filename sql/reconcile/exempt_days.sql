-- Grain: LSE, day, reading. The dollars that the exemption takes off.
select
    lse,
    operating_day,
    price_test,
    exemption_cap,
    coalesce(sum(bor_avoided_usd), 0) as saved
from exemptions
group by lse, operating_day, price_test, exemption_cap
