-- Grain: day that has operating reserve rates. Any of them may be blank.
select * from bor_rates
