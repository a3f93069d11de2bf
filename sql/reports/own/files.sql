-- Grain: file. The input files that the account's rows came from. Needs the `own_` tables.
with own_rows as (
    select source_file from da_demand
    where lse = whose
    union
    select source_file from rt_load
    where lse = whose
    union
    select source_file from pricing_points
    semi join own_deviations using (zone)
    where coalesce(lse, whose) = whose
    union
    select source_file from prd_registrations
    semi join own_prd_attribution using (prd_id)
    union
    select source_file from prd_curves
    semi join own_prd_attribution using (prd_id)
    union
    select source_file from prd_dispatch
    semi join own_prd_attribution using (prd_id)
    union
    select source_file from own_prices
    union
    select source_file from own_bor_rates
    union
    select source_file from own_applied_rates
    union
    select source_file from bilaterals
    where lse = whose
    union
    select source_file from reconciled_load
    where lse = whose
    union
    select source_file from peak_loads
    where lse = whose
    union
    select source_file from prd_commitments
    where provider = whose
    union
    select source_file from capacity_rates
    semi join own_capacity_obligations using (zone)
    union
    select source_file from capacity_rates
    semi join own_prd_capacity using (zone)
)

select source_file from own_rows
where source_file is not null
