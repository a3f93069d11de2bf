select * from left_out
where account = whose
