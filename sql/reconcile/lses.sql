-- Grain: account that has load or demand.
select distinct lse from deviations
