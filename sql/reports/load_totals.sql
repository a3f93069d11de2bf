-- One row. The real-time load, its days, and the days with only one of the two balancing rates.
with load_totals as (
    select
        sum(rt_load_mwh) as load_mwh,
        count(distinct operating_day) as days
    from own_deviations
),

half_rated as (
    select
        count_if(rto_deviation_rate is null and rto_reliability_rate is not null) as deviation,
        count_if(rto_reliability_rate is null and rto_deviation_rate is not null) as reliability
    from own_bor_rates
)

select * from load_totals
cross join half_rated
