-- Grain: day, account, zone, line, determinant. What days come to with stand-ins for their absent
-- input, and in words what stood in. A day's own input is marked `(estimate)` where it did.
with stand_ins as (
    select distinct
        operating_day,
        'load as cleared demand' as words
    from rt_load
    where source_file = '(estimate)'
    union
    select
        operating_day,
        'real-time prices as day-ahead' as words
    from prices
    where source_file = '(estimate)'
    union
    select
        operating_day,
        concat(table_name, ' as the latest earlier') as words
    from estimated_terms
),

notes as (
    select
        operating_day,
        string_agg(words, '; ' order by words) as estimated
    from stand_ins
    group by operating_day
),

amounts as (
    select
        operating_day,
        lse::varchar as account,
        zone::varchar as zone,  -- noqa: RF04
        line_item,
        determinant,
        sum(amount_usd) as amount_usd
    from charges
    group by all
)

select
    amounts.*,
    statement.name,
    coalesce(estimated, 'no stand-in: the input is whole, but is not settled') as estimated
from amounts
inner join statement using (operating_day, account, line_item)
left join notes using (operating_day)
