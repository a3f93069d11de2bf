-- Grain: day, file, status. Prices that are used, but are not posted or lack a component.
select distinct
    operating_day,
    source_file,
    price_status,
    has_components
from prices
where price_status != 'posted' or not has_components
order by source_file, price_status, has_components
