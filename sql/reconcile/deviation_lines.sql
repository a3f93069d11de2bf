-- Grain: line that charges for deviations, so that the exemption bears on it.
select distinct line_item from charges
where determinant = 'deviation'
