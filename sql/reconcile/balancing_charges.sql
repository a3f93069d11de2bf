-- Grain: that of `charges`. The rows that price load, less cleared demand, at a real-time price.
select chosen_charges.* from chosen_charges
inner join priced_lines using (line_item)
where market = 'rt' and determinant::varchar = component
