-- Grain: that of pricing_points. An account or a zone that is new is priced where the new version
-- priced it.
with old_places as (
    select * from old_da_demand
    union all by name
    select * from old_rt_load
    union all by name
    select * from old_reconciled_load
    union all by name
    select * from old_rows
    where lse is not null
)

select * from old_rows
union all by name
select * from new_rows
where not exists (
    select 1 from old_places as place
    where
        place.operating_day = new_rows.operating_day
        and place.zone = new_rows.zone
        and place.lse = coalesce(new_rows.lse, place.lse)
) and not exists (
    select 1 from old_rows as kept
    where
        kept.operating_day = new_rows.operating_day
        and kept.zone = new_rows.zone
        and kept.lse is not distinct from new_rows.lse
)
