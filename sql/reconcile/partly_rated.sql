-- Grain: day with one of the two balancing operating reserve rates, and not the other.
select operating_day from bor_rates
where (rto_deviation_rate is null) != (rto_reliability_rate is null)
