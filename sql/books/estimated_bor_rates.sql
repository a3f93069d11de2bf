-- Grain: day. An absent operating reserve rate is the latest earlier one, with that day's adders.
-- Beside a rate that the day has, an absent adder stays absent, as it would in a result.
with latest as (
    select
        days.operating_day,
        arg_max(earlier.da_rate, earlier.recency) as da_rate,
        arg_max(earlier, earlier.recency) filter (  -- noqa: RF02
            where earlier.rto_deviation_rate is not null
        ) as deviation,
        arg_max(earlier, earlier.recency) filter (  -- noqa: RF02
            where earlier.rto_reliability_rate is not null
        ) as reliability
    from days
    inner join earlier_bor_rates as earlier on days.operating_day > earlier.operating_day
    group by days.operating_day
),

taken as (
    select
        latest.operating_day,
        if(own.da_rate is null, latest.da_rate, null) as da_rate,
        if(own.rto_deviation_rate is null, latest.deviation, null) as deviation,
        if(own.rto_reliability_rate is null, latest.reliability, null) as reliability
    from latest
    left join bor_rates as own using (operating_day)
),

stand_ins as (
    select
        operating_day,
        da_rate,
        deviation['rto_deviation_rate'] as rto_deviation_rate,
        deviation['east_deviation_adder'] as east_deviation_adder,
        deviation['west_deviation_adder'] as west_deviation_adder,
        reliability['rto_reliability_rate'] as rto_reliability_rate,
        reliability['east_reliability_adder'] as east_reliability_adder,
        reliability['west_reliability_adder'] as west_reliability_adder,
        '(estimate)' as source_file
    from taken
    where da_rate is not null or deviation is not null or reliability is not null
),

either as (
    select * from bor_rates
    union all by name
    select * from stand_ins
)

select
    operating_day,
    arg_max(
        columns('_rate$|_adder$|^source_row$'), source_file != '(estimate)'
    ),
    arg_max(source_file, either.source_file = '(estimate)') as source_file
from either
group by operating_day
