-- Grain: that of capacity_rates. The zones in which someone has, or lacks, a term of capacity.
select * from capacity_rates
where (operating_day, zone) in (
    select (operating_day, zone) from peak_loads
    union
    select (operating_day, zone) from prd_commitments
    union
    select (operating_day, zone) from left_out
)
