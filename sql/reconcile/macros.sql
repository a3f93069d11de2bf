-- The exemption of `results/readings.sql`, at another load. `reason` is the stored one: the price
-- test does not depend on load, so its outcome stands.
create or replace macro exemption(
    reason, exemption_cap, shortfall_mwh, price_sensitive_mwh, prd_mw
) as
case
    when reason not in ('exempt', 'no_shortfall') or shortfall_mwh <= 0 then 0
    when exemption_cap = 'price-sensitive' then least(shortfall_mwh, price_sensitive_mwh)
    when exemption_cap = 'prd-mw' then least(shortfall_mwh, prd_mw)
    else shortfall_mwh
end;
