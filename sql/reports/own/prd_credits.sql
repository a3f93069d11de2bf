-- The credit is the provider's affair, and not that of the LSE that serves the load.
select * from prd_credits
where provider = whose
