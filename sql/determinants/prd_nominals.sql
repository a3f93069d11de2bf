-- Grain: day, PRD in force that is committed in RPM. Manual 18 §3A.5: its nominal value is its peak
-- load contribution, less its firm service level with losses.
select
    operating_day,
    prd_id,
    provider,
    lse,
    zone,
    plc_mw,
    fsl_mw,
    loss_factor,
    round(plc_mw - if(fsl_mw = 0, 0, wide_product(fsl_mw, loss_factor)), 6)::decimal(18, 6)
        as nominal_mw,
    case
        when plc_mw is null then 'plc_mw'
        when fsl_mw is null then 'fsl_mw'
        when nominal_mw is null then 'loss_factor'
    end as lacking,
    source_file,
    source_row
from prd_registrations
where commitment = 'rpm'
