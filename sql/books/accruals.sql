-- Grain: day, account, zone, line, determinant. The estimates that stand after this close: the
-- new ones, and the earlier ones for which there is still no result, as they were booked.
with earlier as (
    select
        * exclude (period, is_whole_day),
        operating_day not in (select operating_day from stored_days) as is_whole_day
    from accrued_before
),

standing as (
    select * from earlier
    where
        is_whole_day or exists (
            select 1 from lacking_lines as lacking
            where
                lacking.operating_day = earlier.operating_day
                and lacking.account = earlier.account
                and lacking.zone = earlier.zone
                and lacking.line_item = earlier.line_item
                and coalesce(lacking.determinant, earlier.determinant) = earlier.determinant
        )
    union all by name
    select
        estimates.*,
        period as accrued_in
    from estimates
    cross join this_close
)

select * from standing
cross join this_close
