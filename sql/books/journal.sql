-- Grain: operating month, account, kind, ledger account, line. A cost is a debit. Against it, a
-- result is credited to the payable account and an estimate to the accrued one. When a result
-- takes an estimate's place, the estimate moves from the accrued account to the payable one.
with costs as (
    select
        operating_month,
        account,
        kind,
        line_item,
        ledger_account,
        concat(line_item, ' ', name) as what,
        sum(amount_usd) as net_usd
    from entries
    inner join ledger_lines using (line_item)
    group by all
),

accrual_moves as (
    select
        operating_day,
        account,
        amount_usd
    from accruals
    union all
    select
        operating_day,
        account,
        -amount_usd as amount_usd
    from accrued_before
),

accrued as (
    select
        strftime(operating_day, '%Y-%m') as operating_month,
        account,
        if(operating_month = period, 'accrual', 'adjustment') as kind,
        accrued as ledger_account,
        'accrued' as what,
        -sum(amount_usd) as net_usd
    from accrual_moves
    cross join this_close
    cross join ledger_roles
    group by all
),

debits as (
    select * from costs
    union all by name
    select * from accrued
),

postings as (
    select * from debits
    union all by name
    select
        operating_month,
        account,
        kind,
        payable as ledger_account,
        'payable' as what,
        -sum(net_usd) as net_usd
    from debits
    cross join ledger_roles
    group by all
)

select
    period,
    ledger_account,
    concat('PJM ', operating_month, ' ', kind, ', ', account, ': ', what) as description,
    greatest(net_usd, 0) as debit_usd,
    greatest(-net_usd, 0) as credit_usd,
    operating_month,
    account,
    kind,
    row_number() over (
        order by operating_month desc, kind = 'accrual' asc, account asc, line_item asc, what asc
    ) as entry
from postings
cross join this_close
where net_usd != 0
