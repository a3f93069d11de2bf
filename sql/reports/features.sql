-- One row. What the scope has, of the things that only some results have.
select
    exists(
        select 1 from own_charges
        where interval_start_utc is null
    ) as daily_rows,
    exists(
        select 1 from own_charges
        where contract_id is not null
    ) as contracts,
    exists(
        select 1 from own_charges
        where determinant = 'load_with_losses'
    ) as losses,
    exists(
        select 1 from own_statement
        where billing_month != strftime(operating_day, '%Y-%m')
    ) as later_bills,
    exists(
        select 1 from own_prd_attribution
        where coalesce(prd_load_mw, rt_lmp, da_lmp) is not null
    ) as response,
    exists(select 1 from sheet_positions) as positions,
    exists(select 1 from own_capacity_obligations) as capacity,
    exists(select 1 from own_applied_rates) as line_rates,
    exists(select 1 from own_prd_capacity) as commitments
