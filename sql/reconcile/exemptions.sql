-- Grain: LSE on the bill, zone, hour with an exemption, reading. With no reading: as settled.
with exempted as (
    select
        lse,
        zone,
        operating_day,
        interval_start_utc,
        null as price_test,
        null as exemption_cap,
        exempt_mwh,
        bor_avoided_usd
    from deviations
    union all
    select
        lse,
        zone,
        operating_day,
        interval_start_utc,
        price_test::varchar as price_test,
        exemption_cap::varchar as exemption_cap,
        exempt_mwh,
        bor_avoided_usd
    from readings
)

select * from exempted
semi join billed_accounts on lse = account
where exempt_mwh != 0
