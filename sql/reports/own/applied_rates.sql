-- The rates behind the account's charges.
with charged as (
    select distinct
        operating_day,
        line_item,
        zone
    from charges
    where lse = whose
)

select * from applied_rates
semi join charged using (operating_day, line_item, zone)
