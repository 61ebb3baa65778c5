-- Counts by setting, which an index gives quickly, for status_counts.c to add up.
WITH settings AS (
    SELECT sweep_id, {setting_keys original}{setting_keys recent}, count(*) AS runs, sum(monotone IS 1) AS monotone,
           sum(status = 'converged') AS _converged,
           sum(status = 'iteration_limit') AS _iteration_limit,
           sum(status = 'diverged') AS _diverged,
           sum(status = 'rho_too_small') AS _rho_too_small,
           sum(status = 'infeasible') AS _infeasible,
           sum(status = 'numerical_error') AS _numerical_error,
           sum(__regime IS 'slow') AS _slow,
           sum(__regime IS 'cycle') AS _cycle,
           sum(__regime IS 'drift') AS _drift,
           sum(__regime IS 'irregular') AS _irregular
    FROM stored_runs
    WHERE position >= 0
          AND sweep_id IN (SELECT sweep_id FROM stored_sweeps WHERE name = ifnull(?1, name))
    GROUP BY sweep_id, series, rho)
