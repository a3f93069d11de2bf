-- The rates of the days on which the account has load or demand.
select * from bor_rates
where operating_day in (
    select deviations.operating_day from deviations
    where lse = whose
)
