-- Grain: curve in force (a PRD's default curve, or its curve for one hour) that breaks a rule of
-- Manual 11 §12.1.2. `curve_limits` holds each day's parameters.
with ordered as (
    select
        *,
        lag(price) over (partition by prd_id, interval_start_utc order by segment) as price_before
    from prd_bands
),

by_hour as (
    select
        prd_id,
        interval_start_utc,
        count(*) as segments,
        sum(mw) as total_mw,
        max(price) as highest_price,
        min(segment) filter (where price > price_before) as rising_segment
    from ordered
    group by prd_id, interval_start_utc
),

tested as (
    select
        *,
        segments > max_segments as has_too_many,
        highest_price > offer_cap as is_above_cap,
        total_mw - (max_mw - min_mw) as excess_mw,
        min_mw <= max_mw and abs(excess_mw) > width_tolerance_mw as is_off_range
    from by_hour
    inner join prd_hours using (prd_id, interval_start_utc)
    inner join curve_limits using (operating_day)
),

breaches as (
    select
        tested.*,
        list(
            {
                'segment': segment,
                'price': price,
                'file': prd_bands.source_file,
                'row': prd_bands.source_row
            }
            order by segment
        ) as bands
    from tested
    inner join prd_bands using (prd_id, interval_start_utc)
    where has_too_many or is_above_cap or is_off_range or rising_segment is not null
    group by all
)

select
    * exclude (interval_start_utc),
    list(interval_start_utc order by interval_start_utc) as hours
from breaches
group by all
order by prd_id, hours
