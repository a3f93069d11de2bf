-- The enums that stand for repeated texts. Each lists its values in the order of their text, so
-- that it sorts as the text would. settlement/runner.py puts all but determinant_label in place.
-- noqa: disable=CV07
create or replace type lse_label as enum (
    select distinct lse from places
    order by lse
);

create or replace type zone_label as enum (
    select distinct zone from places
    order by zone
);

create or replace type hour_ending_label as enum(
    '1', '10', '11', '12', '13', '14', '15', '16', '17', '18', '19', '2', '2*', '20', '21', '22',
    '23', '24', '3', '4', '5', '6', '7', '8', '9'
);

create or replace type price_test_label as enum('all', 'any', 'weighted');

create or replace type exemption_cap_label as enum('none', 'prd-mw', 'price-sensitive');

create or replace type reason_label as enum('exempt', 'no_prd', 'no_shortfall', 'rt_not_above_da');

-- line_prices.sql and reserve_lines.sql cast to this, so a new determinant of theirs goes here too.
-- Beside any other family's rows the column is text again.
create or replace type determinant_label as enum(
    'congestion', 'demand', 'deviation', 'energy', 'loss', 'reliability'
);

create or replace type price_status_label as enum('modeled', 'posted', 'preliminary');
