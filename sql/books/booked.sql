-- Grain: operating month, account, line, kind. A close's entries, with an adjustment's causes
-- side by side. They are empty on the other kinds.
select
    period,
    operating_month,
    account,
    line_item,
    name,
    kind,
    sum(entries.amount_usd)::decimal(18, 2) as amount_usd,
    sum(entries.amount_usd) filter (where cause = 'load') as load_usd,
    sum(entries.amount_usd) filter (where cause = 'prices') as prices_usd,
    sum(entries.amount_usd) filter (where cause = 'rates') as rates_usd,
    sum(entries.amount_usd) filter (where cause = 'settings') as settings_usd,
    sum(entries.amount_usd) filter (where cause = 'other') as other_usd
from entries
group by period, operating_month, account, line_item, name, kind
order by operating_month desc, kind = 'accrual' asc, account asc, line_item asc
