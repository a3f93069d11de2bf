-- Grain: account, and a zone or a line. The booked days that have nothing for it, though a stored
-- day of the month has; or, for an estimate, the last stored day before the month. Load
-- reconciliation comes late as a rule, and is not missed.
with stored as (
    select distinct
        operating_day,
        lse as account,
        zone
    from seen_deviations
    union all by name
    select
        operating_day,
        account,
        line_item
    from seen_statement
    where billing_month = strftime(operating_day, '%Y-%m')
),

held as (
    select * from stored
    union all by name
    select * exclude (load_mwh) from estimated_load
    union all by name
    select
        operating_day,
        account,
        line_item
    from estimates
),

booked_days as (
    select
        operating_day,
        false as is_estimated
    from stored_days
    cross join this_close
    where strftime(operating_day, '%Y-%m') = period
    union
    select
        operating_day,
        true as is_estimated
    from estimates
    where is_whole_day
),

usual as (
    select
        account,
        zone,
        line_item,
        bool_or(strftime(operating_day, '%Y-%m') = period) as is_of_month
    from stored
    cross join this_close
    group by all
),

absent as (
    select
        operating_day,
        account,
        zone,
        line_item
    from usual
    cross join booked_days
    where is_of_month or is_estimated
    except
    select
        operating_day,
        account,
        zone,
        line_item
    from held
),

named as (
    select * from absent
    qualify zone is not null or count(zone) over (partition by operating_day, account) = 0
)

select
    account,
    zone,
    line_item,
    list(operating_day order by operating_day) as days
from named
group by account, zone, line_item
order by account, zone, line_item
