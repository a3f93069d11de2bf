-- Grain: day, line, fault. Rows of line_rates that cannot all stand, although their keys differ:
-- an hour's rate that is not that of a period which covers it, two bases for one line, or an hour's
-- rate that is not per MWh. Each has the row at fault and, if there is one, its rival.
with rates as (
    select
        line_rates.*,
        coalesce(line_rates.basis, line_items.basis) as used_basis
    from line_rates
    inner join line_items using (line_item)
),

usual as (
    select * from rates
    qualify row_number() over (
        partition by operating_day, line_item order by source_file, source_row
    ) = 1
),

faults as (
    select
        own.*,
        'rate' as fault,
        rival.source_file as rival_file,
        rival.source_row as rival_row
    from rates as own
    inner join rates as rival using (operating_day, line_item)
    where
        own.interval_start_utc is not null and rival.interval_start_utc is null
        and own.zone is not distinct from rival.zone and own.rate != rival.rate
    union all by name
    select
        own.*,
        'basis' as fault,
        usual.used_basis as rival_basis,
        usual.source_file as rival_file,
        usual.source_row as rival_row
    from rates as own
    inner join usual using (operating_day, line_item)
    where own.used_basis != usual.used_basis
    union all by name
    select
        *,
        'per' as fault
    from rates
    where interval_start_utc is not null and per != 'MWh'
)

select distinct on (operating_day, line_item, fault) * from faults
order by operating_day, line_item, fault, source_file, source_row
