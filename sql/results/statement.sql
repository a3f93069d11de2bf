-- Grain: day, account, line item. Sums of the rounded rows. The catalogue says which lines an LSE
-- always has, as 0.00 if nothing cleared; any other is stated only if it has rows.
with totals as (
    select
        operating_day,
        lse,
        line_item,
        sum(amount_usd) as total_usd
    from charges
    group by all
),

always_stated as (
    select distinct
        operating_day,
        lse,
        line_item
    from places
    cross join line_items
    where is_always_stated
),

given_names as (
    select distinct
        operating_day,
        line_item,
        name
    from applied_rates
),

lacks as (
    select
        operating_day,
        account as lse,
        array_to_string(list_sort(list(distinct line_item)), ' ') as lines_left_out
    from left_out
    group by operating_day, account
)

select
    operating_day,
    lse as account,
    line_item::integer as line_item,
    coalesce(given_names.name, line_items.name) as name,
    coalesce(total_usd, 0)::decimal(18, 2) as amount_usd,
    price_test,
    exemption_cap,
    price_status,
    strftime(operating_day + to_months(months_later), '%Y-%m') as billing_month,
    lines_left_out
from always_stated
full join totals using (operating_day, lse, line_item)
inner join line_items using (line_item)
left join given_names using (operating_day, line_item)
left join lacks using (operating_day, lse)
inner join day_settings using (operating_day)
inner join day_statuses using (operating_day)
