-- The texts that the long tables repeat, as enums: they sort, join and store several times faster.
-- Each lists its values in the order of their text, so that it sorts as the text would.
-- noqa: disable=CV07
create or replace type lse_label as enum (
    select distinct lse from places
    order by lse
);

create or replace type zone_label as enum (
    select distinct zone from places
    order by zone
);

create or replace type hour_label as enum (
    select hour_ending from hours
    order by hour_ending
);

create or replace type determinant_label as enum(
    'congestion', 'demand', 'deviation', 'energy', 'loss', 'reliability'
);

create or replace type price_test_label as enum('all', 'any', 'weighted');

create or replace type exemption_cap_label as enum('none', 'prd-mw', 'price-sensitive');

create or replace type reason_label as enum('exempt', 'no_prd', 'no_shortfall', 'rt_not_above_da');

create or replace type price_status_label as enum('modeled', 'posted', 'preliminary');
