-- For each file or family of a sweep, the first run that may have begun at zero and did not end at a
-- proven minimum. Each has its problem read again, so there is a limit. A family's own start is not
-- in doubt.
SELECT run_id, ifnull(file, family), status = 'converged', x, multipliers, bound_multipliers,
       min(position) AS first_position
FROM stored_runs
WHERE sweep_id = (SELECT sweep_id FROM stored_sweeps WHERE name = ?) AND position NOT NULL
      AND (file_id NOT NULL OR start = 'zero')
      AND status IN ('converged', 'iteration_limit') AND NOT proven_optimal
GROUP BY file_id, family
ORDER BY first_position
LIMIT 10
