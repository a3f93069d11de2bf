-- Grain: operating month, account, line, kind, and for an adjustment its cause. What this close
-- books. An earlier month's adjustment is its latest amounts, with the accruals that still stand,
-- less all that was booked for it so far. `moves` says why; what it does not explain is `other`.
with due as (
    select
        operating_day,
        account,
        line_item,
        name,
        'actual' as kind,
        amount_usd
    from statement
    union all
    select
        operating_day,
        account,
        line_item,
        name,
        'accrual' as kind,
        amount_usd
    from accruals
),

by_month as (
    select
        *,
        strftime(operating_day, '%Y-%m') as operating_month
    from due
    cross join this_close
),

changes as (
    select
        operating_month,
        account,
        line_item,
        amount_usd
    from by_month
    where operating_month < period
    union all
    select
        operating_month,
        account,
        line_item,
        -amount_usd as amount_usd
    from booked_so_far
),

explained as (
    select
        strftime(operating_day, '%Y-%m') as operating_month,
        account,
        line_item,
        cause,
        amount_usd
    from moves
),

parts as (
    select * from explained
    union all by name
    select * replace ('other' as cause, -amount_usd as amount_usd) from explained
    union all by name
    select
        *,
        'other' as cause
    from changes
),

booked as (
    select
        operating_month,
        account,
        line_item,
        kind,
        sum(amount_usd) as amount_usd
    from by_month
    where operating_month = period
    group by all
    union all by name
    select
        operating_month,
        account,
        line_item,
        'adjustment' as kind,
        cause,
        sum(amount_usd) as amount_usd
    from parts
    group by all
    having sum(parts.amount_usd) != 0
),

named as (
    select * from by_month
    union all by name
    select * from booked_so_far
),

line_names as (
    select
        line_item,
        arg_max(name, (operating_month, name)) as name  -- noqa: RF04
    from named
    group by line_item
)

select * from booked
inner join line_names using (line_item)
cross join this_close
