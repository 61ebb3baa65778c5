-- For each file or family of a sweep, the first run that may have begun at zero and did not end at a
-- proven minimum. Each may need its problem drawn and analysed, so there is a limit. A family's own
-- start is not in doubt.
SELECT min(position) AS _first_position, run_id, ifnull(file, family), status = 'converged', x,
       multipliers, bound_multipliers
FROM stored_runs
WHERE sweep_id = (SELECT sweep_id FROM stored_sweeps WHERE name = ?1) AND position < ?2
      AND (file_id NOT NULL OR start = 'zero')
      AND status IN ('converged', 'iteration_limit') AND NOT proven_optimal
GROUP BY file_id, family
ORDER BY _first_position
LIMIT 10
