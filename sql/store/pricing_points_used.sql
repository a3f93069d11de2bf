-- Grain: that of pricing_points. The rows that bear on a day's LSEs and zones.
with named as (
    select
        operating_day,
        lse,
        zone
    from places
    union
    select
        operating_day,
        lse,
        zone
    from prd_registrations
    union
    select
        operating_day,
        lse,
        zone
    from reconciled_load
)

select * from pricing_points
where
    (operating_day, zone) in (select (operating_day, zone) from named)
    and (
        lse is null
        or region is not null
        or (operating_day, lse) in (select (operating_day, lse) from named)
    )
