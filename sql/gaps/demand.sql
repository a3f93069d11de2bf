-- Grain: day, series of day-ahead rows. The hours in which it has no row, though it has in others.
-- A bid_id that is used once names a row rather than a series, so such rows are taken together.
with short_bids as (
    select
        operating_day,
        lse,
        zone,
        pnode_id,
        bid_id,
        if(count(*) > 1, bid_id, null) as series_id
    from da_demand
    inner join days using (operating_day)
    group by operating_day, lse, zone, pnode_id, bid_id, hour_count
    having count(*) < hour_count
),

series as (
    select
        operating_day,
        lse,
        zone,
        short_bids.pnode_id,
        series_id as bid_id,
        min(source_file) as source_file,
        list(interval_start_utc) as found
    from da_demand
    inner join short_bids using (operating_day, lse, zone)
    where
        da_demand.pnode_id is not distinct from short_bids.pnode_id
        and da_demand.bid_id is not distinct from short_bids.bid_id
    group by operating_day, lse, zone, short_bids.pnode_id, series_id
)

select
    series.* exclude (found),
    list(interval_start_utc) as absent
from series
inner join hours using (operating_day)
where not list_contains(found, interval_start_utc)
group by all
order by lse, zone, pnode_id, bid_id
