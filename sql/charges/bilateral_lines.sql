-- Grain: account, contract, hour, line. A seller pays for the MW, and a buyer is paid for them, at
-- the source's price in the contract's market. They are in no zone, and are no deviation.
select
    operating_day,
    lse,
    pnode_id,
    interval_start_utc,
    line_item,
    'bilateral' as determinant,
    if(side = 'sell', mw, -mw) as quantity_mwh,
    rate_usd_per_mwh,
    contract_id
from bilaterals
inner join line_prices using (operating_day, pnode_id, interval_start_utc, market)
where family = 'market_lines'
