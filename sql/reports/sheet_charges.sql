-- Grain: that of `charges`. Each row with what the catalogue says of its line.
select * from own_charges
inner join sheet_line_items using (line_item)
