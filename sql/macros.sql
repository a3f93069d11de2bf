-- Exact arithmetic. In DuckDB, dividing or averaging a DECIMAL gives a DOUBLE, so division is
-- done here on whole millionths; and DECIMAL(18) * DECIMAL(18) overflows, so products widen first.
-- A sum of two has 19 digits, and is several times slower to use, so it is cast back to 18.
-- Ties round away from zero, as round() does on a DECIMAL.

-- Under 900,000 the product fits 18 digits, which is quicker.
create macro millionths(quantity) as
case
    when quantity between -900000 and 900000 then (quantity::decimal(18, 6) * 1000000)::bigint
    else (quantity::decimal(28, 6) * 1000000)::hugeint
end;

create macro from_millionths(whole) as (whole::decimal(18, 0) * 0.000001)::decimal(18, 6);

create macro rounded_quotient(dividend, divisor) as
(2 * dividend + if(dividend < 0, -divisor, divisor)) // (2 * nullif(divisor, 0));

-- The mean of `n` values that add up to `total`, to 6 places.
create macro exact_mean(total, n) as
case
    when n = 1 then total::decimal(18, 6)
    else from_millionths(rounded_quotient(millionths(total), n))
end;

create macro wide_product(a, b) as a::decimal(19, 6) * b;

-- Metered load less its share of losses, to 6 places.
create macro derated(load_mw, factor) as
case
    when factor = 0 then load_mw
    else round(wide_product(load_mw, 1 - factor), 6)::decimal(18, 6)
end;

-- Quantity times rate, to the cent. Under $900,000 it is likewise worked out in 18 digits.
create macro amount(quantity, rate) as
case
    when abs(quantity::double * rate::double) < 900000
        then round(quantity::decimal(18, 6) * rate::decimal(18, 6), 2)::decimal(18, 2)
    else round(wide_product(quantity, rate), 2)::decimal(18, 2)
end;

-- MW × a scaling factor × the forecast pool requirement, rounded once to 6 places.
create macro unforced(mw, scaling, pool) as
round(mw::decimal(38, 12) * scaling * pool, 6)::decimal(18, 6);

-- A price × `part` ÷ `whole`, to 6 places. `part` may have 12.
create macro prorated(price, part, whole) as
from_millionths(rounded_quotient(
    millionths(price) * (part::decimal(38, 12) * 1000000000000)::hugeint,
    millionths(whole)::hugeint * 1000000
));

-- Manual 11 §12.1.5: the MWh of a shortfall that are no deviation, under a reading of the cap.
create macro exemption(is_rt_above_da, exemption_cap, shortfall_mwh, price_sensitive_mwh, prd_mw) as
case
    when not is_rt_above_da or shortfall_mwh <= 0 then 0
    when exemption_cap = 'price-sensitive' then least(shortfall_mwh, price_sensitive_mwh)
    when exemption_cap = 'prd-mw' then least(shortfall_mwh, prd_mw)
    else shortfall_mwh
end::decimal(18, 6);

-- What a meter system writes for "no reading": -999, 9999, -9999.9, -32768. It may have been read
-- as kW, or as the energy of an interval of so many minutes.
create macro is_sentinel(figure, minutes) as
regexp_matches(
    concat_ws(
        ' ',
        figure::double,
        round(figure::double * 1000, 6),
        round(figure::double * coalesce(minutes, 60) / 60, 6),
        round(figure::double * coalesce(minutes, 60) / 0.06, 6)
    ),
    '(^| )(-999\.0|-?999\.9+|-?9{4,}\.(0|9+)|-?(3276[78]|65535)\.0)( |$)'
);
