-- Grain: that of `estimates`. Of a day that has a version, only what the version leaves out.
select * from every_estimate as estimate
where is_whole_day or exists (
    select 1 from lacking_lines as lacking
    where
        lacking.operating_day = estimate.operating_day
        and lacking.account = estimate.account
        and lacking.zone = estimate.zone
        and lacking.line_item = estimate.line_item
        and coalesce(lacking.determinant, estimate.determinant) = estimate.determinant
)
