-- Grain: day, committed PRD whose provider has a commitment in its zone. Manual 18 §9.4.4: the
-- credit is shared by nominal value. Each PRD gets the whole cents of its share; those left over go
-- to the largest remainders, and between equal ones to the first prd_id. If none has a value above
-- 0 they share alike. If the value of one of several is not known, neither are the shares.
with weighed as (
    select
        prd_nominals.*,
        -millionths(credit_usd) // 10000 as cents,
        case
            when registrations = 1 then 1
            when prd_capacity.nominal_mw is null then null
            when max(prd_nominals.nominal_mw) over commitment <= 0 then 1
            else millionths(greatest(prd_nominals.nominal_mw, 0))
        end as weight
    from prd_nominals
    inner join prd_capacity using (operating_day, provider, zone)
    window commitment as (partition by operating_day, provider, zone)
),

divided as (
    select
        *,
        cents * weight // sum(weight) over commitment as whole_cents,
        cents * weight % sum(weight) over commitment as remainder
    from weighed
    window commitment as (partition by operating_day, provider, zone)
),

topped_up as (
    select
        *,
        row_number() over (commitment order by remainder desc, prd_id asc)
        <= cents - sum(whole_cents) over commitment as gets_one_more
    from divided
    window commitment as (partition by operating_day, provider, zone)
)

select
    operating_day,
    prd_id,
    provider,
    lse,
    zone,
    plc_mw,
    fsl_mw,
    loss_factor,
    nominal_mw,
    (-(whole_cents + gets_one_more::integer)::decimal(18, 0) * 0.01)::decimal(18, 2) as credit_usd
from topped_up
