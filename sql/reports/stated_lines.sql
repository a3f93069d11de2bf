-- Grain: line. Each that is stated or left out, under its latest name. One that is only ever left
-- out has no amount.
with named as (
    select
        operating_day,
        line_item,
        name,
        amount_usd,
        billing_month
    from own_statement
    union all by name
    select
        operating_day,
        line_item,
        name
    from own_left_out
),

totals as (
    select
        line_item,
        arg_max(name, (operating_day, name)) as name,
        sum(amount_usd) as amount_usd,
        count(distinct operating_day) filter (where amount_usd is not null) as days,
        list_sort(list_distinct(list(billing_month))) as billing_months
    from named
    group by line_item
),

bases as (
    select
        line_item,
        list_sort(list(distinct determinant::varchar)) as determinants
    from own_charges
    group by line_item
)

select * from totals
left join bases using (line_item)
order by line_item
