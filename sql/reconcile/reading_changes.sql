-- Grain: trial that was taken, reading. How much more the trial would add to the deviation charge
-- under that reading than under the one in use. With no reading: with no exemption at all.
with positions as (
    select * from moved_positions
    semi join taken using (trial)
),

exempted as (
    select
        trial,
        null as price_test,
        null as exemption_cap,
        deviation_rate,
        exempted_mwh - exempt_mwh as added_mwh
    from positions
    union all
    select
        trial,
        readings.price_test::varchar as price_test,
        readings.exemption_cap::varchar as exemption_cap,
        deviation_rate,
        exempted_mwh - positions.exempt_mwh + readings.exempt_mwh - exemption(
            readings.reason in ('exempt', 'no_shortfall'), readings.exemption_cap,
            shortfall_mwh, da_price_sensitive_mwh, prd_mw
        ) as added_mwh
    from positions
    inner join chosen_readings as readings using (lse, zone, interval_start_utc)
)

select
    trial,
    price_test,
    exemption_cap,
    coalesce(sum(wide_product(added_mwh, deviation_rate)), 0) as added_usd
from exempted
group by trial, price_test, exemption_cap
