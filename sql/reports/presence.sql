-- Grain: account, zone. The days on which it has load or demand there. With no zone, those on which
-- it has anything: a statement, or PRD that it provides.
with present as (
    select
        lse as account,
        zone,
        operating_day
    from deviations
    union
    select
        account,
        null as zone,
        operating_day
    from statement
    union
    select
        provider as account,
        null as zone,
        operating_day
    from prd_attribution
)

select
    account,
    zone,
    list(operating_day) as days
from present
group by account, zone
order by account asc, zone asc nulls first
