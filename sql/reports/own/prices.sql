-- The prices at the pnodes and hours of the account's charges and PRD.
with used as (
    select
        pnode_id,
        interval_start_utc
    from charges
    where lse = whose
    union
    select
        pnode_id,
        interval_start_utc
    from prd_attribution
    where whose in (lse, provider)
)

select * from prices
semi join used using (pnode_id, interval_start_utc)
