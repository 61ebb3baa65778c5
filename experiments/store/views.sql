-- What users query. A condition on `sweep` keeps each view to that sweep's rows, and none of them
-- needs a function that a build of SQLite may lack. A name that only serves a query starts with
-- one "_", so that it cannot be the name of a key.

CREATE VIEW runs AS
SELECT run_id, name AS sweep, {parameters original}, {metrics original}{unknown_metrics}
       {parameters recent}{metrics recent}
FROM stored_sweeps JOIN stored_runs USING (sweep_id)
WHERE position NOT NULL;

CREATE VIEW iterations AS
SELECT stored_iterations.*
FROM stored_runs JOIN stored_iterations USING (run_id)
WHERE position NOT NULL;

CREATE VIEW points AS
SELECT stored_points.*
FROM stored_runs JOIN stored_points USING (run_id)
WHERE position NOT NULL;

-- The first half of the union pools seeds. Where that would leave one run for each start, the
-- second half pools the starts of each problem. Both at once would not be independent. The test of
-- the config spares it from reading the runs of other sweeps.
CREATE VIEW summary AS
SELECT sweep, {parameters_but_seed original}, runs,
{share monotone},
{share converged},
{share diverged},
{median iterations} AS median_iterations,
{median c_max} AS median_c_max
       {parameters_but_seed recent},
{median __seconds} AS {median_seconds}
FROM (SELECT name AS sweep, sweep_id, {setting_keys},
             CAST(printf('%20d', series) AS BLOB) AS _series, {counts}
      FROM stored_sweeps JOIN stored_runs USING (sweep_id)
      WHERE position >= 0
      GROUP BY name, series, rho HAVING count(*) > 1 OR __start_seed IS NULL
      UNION ALL
      SELECT name, sweep_id, {keys_of_pooled_starts},
             CAST(group_concat(printf('%20d', series), '') AS BLOB), {counts}
      FROM stored_sweeps CROSS JOIN stored_runs AS run USING (sweep_id)
      WHERE config || overrides LIKE '%start_seed%' AND position >= 0 AND __start_seed NOT NULL
            AND NOT EXISTS (SELECT 1 FROM stored_runs WHERE run_id <> run.run_id AND position >= 0
                            AND (sweep_id, series, rho) = (run.sweep_id, run.series, run.rho))
      GROUP BY name, {parameters_but_start_seed}) AS setting;

CREATE VIEW thresholds AS
SELECT sweep, {parameters_but_rho original}, rho_star, rho_paper, rho_safe{parameters_but_rho recent}
FROM (SELECT name AS sweep, sweep_id, series, __file_key, {parameters_but_rho},
             max(CASE WHEN monotone THEN 0 ELSE rho END) AS _last_failure
      FROM stored_sweeps JOIN stored_runs USING (sweep_id)
      WHERE position NOT NULL
      GROUP BY name, series, ifnull(seed, 0), ifnull(__file_key, 0)) AS problem
LEFT JOIN (SELECT run_id AS _star, rho AS rho_star, rho_paper, rho_safe FROM stored_runs)
ON _star = (SELECT run_id FROM stored_runs
           WHERE sweep_id = problem.sweep_id AND series = problem.series
                 AND ifnull(seed, 0) = ifnull(problem.seed, 0)
                 AND ifnull(__file_key, 0) = ifnull(problem.__file_key, 0)
                 AND rho > _last_failure AND position NOT NULL
           ORDER BY rho LIMIT 1);

-- A problem takes the verdict of its run with the least `_proof`, which packs three fields:
--     from bit 49   0 infeasible, 1 bounded and 2 unbounded (both exactly), 3 bounded, 4 unbounded,
--                   5 open
--     bit 48        set unless the certificate is exact
--     below         the run's id
-- `feasible` is a tolerance, so an objective that the relaxation rules out is not the best.
-- Runs of format 1 have no `exact`, `feasible` or `maximize`, and older ones no `__objective_scale`.
CREATE VIEW problems AS
SELECT sweep, {problem_keys_but_seed original},
       (SELECT seed WHERE _is_own_seed) AS seed, -- unlike CASE, this keeps the column's type
       CASE _proof >> 49 WHEN 0 THEN 'infeasible' WHEN 1 THEN 'bounded' WHEN 2 THEN 'unbounded'
                        WHEN 3 THEN 'bounded' WHEN 4 THEN 'unbounded' ELSE 'open' END AS verdict,
       CASE WHEN _proof >> 49 < 5 THEN 1 - (_proof >> 48 & 1) END AS exact,
       sdr_bound,
       CASE WHEN _proof >> 49 = 0 THEN NULL WHEN maximize THEN _most_objective
            WHEN NOT maximize THEN _least_objective END AS best_objective,
       CASE WHEN _proof >> 49 < 5 THEN _proof & ((1 << 48) - 1) END AS run_id
       {problem_keys_but_seed recent}
FROM (SELECT name AS sweep, {problem_keys_but_seed},
             seed, file IS NULL OR __file_key NOT NULL AND min(seed) = max(seed) AS _is_own_seed,
             min(CASE WHEN sdr_verdict = 'infeasible' THEN 1 - sdr_exact
                      WHEN status = 'infeasible' THEN 1
                      WHEN sdr_verdict = 'bounded' AND sdr_exact
                           OR ifnull(lower_bound, upper_bound) NOT NULL AND exact THEN 2
                      WHEN sdr_verdict = 'unbounded' AND sdr_exact
                           OR boundedness = 'unbounded' AND exact THEN 4
                      WHEN sdr_verdict = 'bounded'
                           OR ifnull(lower_bound, upper_bound) NOT NULL
                           OR lambda_min > 1e-9 * abs(lambda_max) THEN 7
                      WHEN sdr_verdict = 'unbounded' OR boundedness = 'unbounded' THEN 9
                      ELSE 10 END << 48 | run_id) AS _proof,
             max(sdr_bound) AS sdr_bound,
             max(ifnull(maximize, CASE WHEN upper_bound NOT NULL THEN 1
                                       WHEN lower_bound NOT NULL OR file IS NULL THEN 0 END))
                 AS maximize,
             min(CASE WHEN violation = 0 THEN objective
                      WHEN objective < sdr_bound - 1e-4 * abs(sdr_bound)
                                       - 1e-6 * ifnull(__objective_scale, 1) THEN NULL
                      WHEN ifnull(feasible, violation <= 1e-6) THEN objective END)
                 AS _least_objective,
             max(CASE WHEN violation = 0 THEN objective
                      WHEN objective > sdr_bound + 1e-4 * abs(sdr_bound)
                                       + 1e-6 * ifnull(__objective_scale, 1) THEN NULL
                      WHEN ifnull(feasible, violation <= 1e-6) THEN objective END)
                 AS _most_objective
      FROM stored_sweeps JOIN stored_runs USING (sweep_id)
      WHERE position NOT NULL
      GROUP BY name, {problem_keys_but_seed}, CASE WHEN file IS NULL THEN seed END);

CREATE VIEW sweeps AS
SELECT name, description, path, config, overrides, trace, planned,
       (SELECT count(*) FROM stored_runs WHERE sweep_id = sweep.sweep_id AND position >= 0)
           AS stored,
       group_concat(DISTINCT version) AS version, group_concat(DISTINCT git_commit) AS git_commit,
       group_concat(DISTINCT compiler) AS compiler, group_concat(DISTINCT libraries) AS libraries,
       group_concat(DISTINCT cpu) AS cpu, max(time) AS time
FROM stored_sweeps AS sweep LEFT JOIN stored_origins USING (sweep_id)
GROUP BY sweep_id, name
ORDER BY sweep_id;
