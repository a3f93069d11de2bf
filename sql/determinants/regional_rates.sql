-- Grain: day, region. A region's adder adds to the RTO rate. An absent adder counts as 0; an
-- absent rate stays absent.
select
    operating_day,
    region,
    da_rate,
    (
        rto_deviation_rate
        + coalesce(if(region = 'East', east_deviation_adder, west_deviation_adder), 0)
    )::decimal(18, 6) as deviation_rate,
    (
        rto_reliability_rate
        + coalesce(if(region = 'East', east_reliability_adder, west_reliability_adder), 0)
    )::decimal(18, 6) as reliability_rate
from days
cross join (values ('East'), ('West')) as regions (region)
left join bor_rates using (operating_day)
