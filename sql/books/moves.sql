-- Grain: day, account, line, cause. Why earlier days' amounts moved: the `steps` of settling them
-- again, and the estimates of left-out lines. Such an estimate goes under the cause that brought or
-- took away the line itself, so that only their difference shows.
with line_estimates as (
    select
        operating_day,
        account,
        line_item,
        amount_usd
    from accruals
    where not is_whole_day and accrued_in != period
    union all
    select
        operating_day,
        account,
        line_item,
        -amount_usd as amount_usd
    from accrued_before
    where not is_whole_day
),

moved_by_load as (
    select
        operating_day,
        account,
        line_item,
        'load' as cause
    from steps
    where amount_usd != 0
    group by all
    having bool_or(steps.cause = 'load') and not bool_or(steps.cause = 'rates')
)

select * from steps
union all by name
select
    operating_day,
    account,
    line_item,
    coalesce(cause, 'rates') as cause,
    amount_usd
from line_estimates
left join moved_by_load using (operating_day, account, line_item)
