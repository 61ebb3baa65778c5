-- type_trace.c reads the first two columns by their place. The three parts of dl have less round-off than
-- a difference of two L, but not every method has them.
SELECT k, rise, *,
       ifnull(dl_z + dl_x + dl_u,
              lagrangian - (SELECT lagrangian FROM iterations WHERE run_id = ?1 AND k = step.k - 1)) AS dl
FROM iterations AS step WHERE run_id = ?1 ORDER BY k
