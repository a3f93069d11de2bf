-- Grain: that of capacity_rates. A version keeps only the zones that it used. A peak load or a
-- commitment in another zone is priced as the new version priced it.
select * from old_rows
union all by name
select * from new_rows
anti join old_rows using (operating_day, zone)
anti join old_peak_loads using (operating_day, zone)
anti join old_prd_commitments using (operating_day, zone)
