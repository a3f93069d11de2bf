-- Grain: day, and commitment, registration or capacity price that can hardly be real.
-- The limits are our own, and docs/conflicts.md gives them.
with registered as (
    select
        operating_day,
        provider,
        zone,
        sum(max_mw) as registered_mw,
        sum(max_mw) filter (where commitment = 'rpm') as rpm_mw,
        min(source_file) as registered_in
    from prd_registrations
    group by operating_day, provider, zone
),

commitments as (
    select
        operating_day,
        concat_ws(' in ', provider, zone) as subject,
        base_auction_mw + third_auction_mw as committed_mw,
        case
            when committed_mw > 100 * registered_mw then 'large commitment'
            when committed_mw > 0 and rpm_mw > 100 * committed_mw then 'small commitment'
        end as oddity,
        if(oddity = 'large commitment', prd_commitments.source_file, registered_in) as source_file,
        if(oddity = 'large commitment', prd_commitments.source_row, null) as source_row
    from prd_commitments
    inner join registered using (operating_day, provider, zone)
),

prices as (
    unpivot capacity_rates
    on capacity_price, net_cone, auction_price
    into name oddity value price
)

select
    operating_day,
    subject,
    oddity,
    source_file,
    source_row
from commitments
where oddity is not null
union all
select
    operating_day,
    prd_id as subject,
    'large plc' as oddity,
    source_file,
    source_row
from prd_registrations
where max_mw > 0 and plc_mw > 100 * max_mw
union all
select
    operating_day,
    zone as subject,
    oddity,
    source_file,
    source_row
from prices
where price > 2000
order by source_file, source_row, oddity, subject
