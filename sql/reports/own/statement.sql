-- Each query of this folder is the rows of a table that one account, `whose`, may see. A table
-- with no query here is narrowed by its `lse`.
select * from statement
where account = whose
