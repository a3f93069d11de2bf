-- Grain: that of `charges`. Each row with the references by which its formulas find their terms.
-- Every join is a left join on a whole key. Inner joins may be reordered, and two of these tables
-- joined on the account alone would have as many rows as the square of the days.
with keyed as (
    select
        *,
        lse as account,
        lse as provider,  -- noqa: RF04
        if(determinant in ('bilateral', 'reconciled_load'), determinant, 'increment') as kind,
        coalesce(zone, market || ' ' || contract_id) as place,
        coalesce(interval_start_utc, operating_day) as rated_at
    from sheet_charges
),

zone_positions as (
    select distinct
        lse,
        kind,
        place,
        interval_start_utc,
        zone_ref
    from sheet_positions
),

rates as (
    select
        line_item,
        zone,
        rate_ref,
        coalesce(interval_start_utc, operating_day) as rated_at
    from sheet_applied_rates
)

select
    keyed.*,
    cleared_mwh,
    load_mwh,
    takes_cleared,
    takes_load,
    rest_cleared_mwh,
    rest_load_mwh,
    region,
    line_ref,
    hour_ref,
    price_ref,
    position_ref,
    capacity_ref,
    rate_ref,
    if(pnode_id is null, zone_positions.zone_ref, null) as zone_ref,
    if(family = 'prd_lines', commitment_ref, null) as commitment_ref
from keyed
left join sheet_lines using (operating_day, account, line_item)
left join sheet_hours using (lse, zone, interval_start_utc)
left join sheet_prices using (pnode_id, interval_start_utc)
left join sheet_pnodes using (lse, zone, pnode_id, interval_start_utc)
left join sheet_positions using (lse, kind, place, pnode_id, interval_start_utc)
left join zone_positions using (lse, kind, place, interval_start_utc)
left join sheet_capacity using (operating_day, lse, zone)
left join rates using (line_item, zone, rated_at)
left join sheet_commitments using (operating_day, provider, zone)
