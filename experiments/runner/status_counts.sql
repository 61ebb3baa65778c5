-- Counts by setting, which an index gives quickly, for status_counts.c to add up.
WITH settings AS (
    SELECT sweep_id, {setting_keys}, count(*) AS runs, sum(monotone IS 1) AS monotone,
           sum(status = 'converged') AS converged,
           sum(status = 'iteration_limit') AS iteration_limit,
           sum(status = 'diverged') AS diverged,
           sum(status = 'rho_too_small') AS rho_too_small,
           sum(status = 'infeasible') AS infeasible,
           sum(status = 'numerical_error') AS numerical_error,
           sum(regime IS 'slow') AS slow,
           sum(regime IS 'cycle') AS cycle,
           sum(regime IS 'drift') AS drift,
           sum(regime IS 'irregular') AS irregular
    FROM stored_runs
    WHERE position >= 0
          AND sweep_id IN (SELECT sweep_id FROM stored_sweeps WHERE name = ifnull(?1, name))
    GROUP BY sweep_id, series, rho)
