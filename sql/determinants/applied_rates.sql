-- Grain: line, zone, hour (none for a daily line). The rates that were found.
select * from zone_rates
where rate is not null
