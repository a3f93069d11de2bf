select * from prd_capacity
where provider = whose
