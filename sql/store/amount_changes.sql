-- Grain: account, line that differs between two versions of a day. A line that only one of them
-- has is blank in the other, and counts as 0 in the change.
select
    account,
    line_item,
    coalesce(new_statement.name, old_statement.name) as name,
    old_statement.amount_usd as before_usd,
    new_statement.amount_usd as after_usd,
    coalesce(after_usd, 0) - coalesce(before_usd, 0) as change_usd
from old_statement
full join new_statement using (account, line_item)
where before_usd is distinct from after_usd
order by account, line_item
