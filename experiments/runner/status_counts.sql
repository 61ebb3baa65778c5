-- Counts by setting, which an index gives quickly, for status_counts.c to add up.
WITH settings AS (
    SELECT sweep_id, {setting_keys}, count(*) AS runs, sum(monotone IS 1) AS monotone,
           sum(status = 'converged') AS _converged,
           sum(status = 'iteration_limit') AS _iteration_limit,
           sum(status = 'diverged') AS _diverged,
           sum(status = 'rho_too_small') AS _rho_too_small,
           sum(status = 'infeasible') AS _infeasible,
           sum(status = 'numerical_error') AS _numerical_error,
           sum(regime IS 'slow') AS _slow,
           sum(regime IS 'cycle') AS _cycle,
           sum(regime IS 'drift') AS _drift,
           sum(regime IS 'irregular') AS _irregular
    FROM stored_runs
    WHERE position >= 0
          AND sweep_id IN (SELECT sweep_id FROM stored_sweeps WHERE name = ifnull(?1, name))
    GROUP BY sweep_id, series, rho)
