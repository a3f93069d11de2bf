-- Hours whose exempt MWh or avoided charge is not the sum of its PRD's shares.
with shares as (
    select
        operating_day,
        lse,
        zone,
        interval_start_utc,
        sum(exempt_mwh) as shared_mwh,
        sum(bor_avoided_usd) as shared_usd
    from prd_attribution
    group by operating_day, lse, zone, interval_start_utc
)

select
    operating_day,
    lse,
    zone,
    interval_start_utc
from deviations
full join shares using (operating_day, lse, zone, interval_start_utc)
where
    coalesce(exempt_mwh, 0) != coalesce(shared_mwh, 0)
    or coalesce(bor_avoided_usd, 0) != coalesce(shared_usd, 0)
