-- Hours in which the exemption is negative, above the deviation, or granted against its reason.
select
    operating_day,
    lse,
    zone,
    interval_start_utc
from deviations
where
    (
        exempt_mwh between 0 and gross_deviation_mwh
        and exempt_mwh + charged_deviation_mwh = gross_deviation_mwh
        and (exempt_mwh = 0 or reason = 'exempt')
    ) is not true
