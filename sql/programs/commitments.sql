-- Grain: day, provider, zone. Each commitment, with the prices that only compliance uses.
select
    prd_capacity.*,
    net_cone,
    auction_price,
    prd_commitments.source_file,
    prd_commitments.source_row
from prd_capacity
inner join prd_commitments using (operating_day, provider, zone)
left join capacity_rates using (operating_day, zone)
order by operating_day, provider, zone
