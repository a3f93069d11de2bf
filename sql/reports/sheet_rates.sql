-- Grain: day. Its version and reading, and its operating reserve rates if it has any.
select * from sheet_days
left join own_bor_rates using (operating_day)
