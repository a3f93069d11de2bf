-- Grain: day, line, zone (none for every zone). Where the input shows a line at a rate: by a rate
-- for this day or another, or, for network service, by a peak load. The day's own rows say what
-- its basis and name are; failing those, another day's do, and then the catalogue.
with signs as (
    select
        operating_day,
        line_item,
        zone,
        basis,
        name as line_name,
        1 as nearness
    from line_rates
    union all by name
    select
        operating_day,
        line_item,
        zone,
        basis,
        line_name,
        2 as nearness
    from shown_terms
    where term = 'rate'
    union all by name
    select
        operating_day,
        1100 as line_item,
        zone,
        3 as nearness
    from peak_holders
    where term = 'nspl_mw'
),

nearest as (
    select * from signs
    qualify nearness = min(nearness) over (partition by operating_day, line_item)
),

terms as (
    select
        operating_day,
        line_item,
        coalesce(min(nearest.basis), min(line_items.basis)) as basis,
        coalesce(min(line_name), min(line_items.name)) as line_name
    from nearest
    inner join line_items using (line_item)
    group by operating_day, line_item
)

select distinct
    terms.*,
    signs.zone
from signs
inner join terms using (operating_day, line_item)
