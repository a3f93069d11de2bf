-- Grain: operating month, kind, and an adjustment's cause.
select
    operating_month,
    kind,
    cause,
    sum(amount_usd) as amount_usd
from entries
group by operating_month, kind, cause
order by operating_month desc, kind desc, cause asc
