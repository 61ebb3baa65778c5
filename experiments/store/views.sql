-- What users query. A condition on `sweep` keeps each view to that sweep's rows, and none of them
-- needs a function that a build of SQLite may lack.

CREATE VIEW runs AS
SELECT run_id, name AS sweep, {parameters}, {figures}
FROM stored_sweeps JOIN stored_runs USING (sweep_id)
WHERE position NOT NULL;

CREATE VIEW iterations AS
SELECT step.*
FROM stored_runs JOIN stored_iterations AS step USING (run_id)
WHERE position NOT NULL;

CREATE VIEW summary AS
SELECT sweep, {parameters_but_seed}, runs,
{share monotone},
{share converged},
{share diverged},
{median iterations},
{median c_max}
FROM (SELECT name AS sweep, sweep_id, series, {parameters_but_seed}, count(*) AS runs,
             sum(monotone IS 1) AS monotone,
             sum(status = 'converged') AS converged,
             sum(status = 'diverged') AS diverged,
             count(iterations) AS with_iterations,
             count(c_max) AS with_c_max
      FROM stored_sweeps JOIN stored_runs USING (sweep_id)
      WHERE position >= 0
      GROUP BY name, series, rho) AS setting;

CREATE VIEW thresholds AS
SELECT sweep, {parameters_but_rho}, rho_star, rho_paper, rho_safe
FROM (SELECT name AS sweep, sweep_id, series, {parameters_but_rho},
             max(CASE WHEN monotone THEN 0 ELSE rho END) AS last_failure
      FROM stored_sweeps JOIN stored_runs USING (sweep_id)
      WHERE position NOT NULL
      GROUP BY name, series, ifnull(seed, 0)) AS problem
LEFT JOIN (SELECT run_id AS star, rho AS rho_star, rho_paper, rho_safe FROM stored_runs)
ON star = (SELECT run_id FROM stored_runs
           WHERE sweep_id = problem.sweep_id AND series = problem.series
                 AND ifnull(seed, 0) = ifnull(problem.seed, 0)
                 AND rho > last_failure AND position NOT NULL
           ORDER BY rho LIMIT 1);

CREATE VIEW sweeps AS
SELECT name, description, path, config, overrides, trace, planned,
       (SELECT count(*) FROM stored_runs WHERE sweep_id = sweep.sweep_id AND position >= 0)
           AS stored,
       version, git_commit, compiler, libraries, cpu, time
FROM stored_sweeps AS sweep
LEFT JOIN (SELECT sweep_id, group_concat(DISTINCT version) AS version,
                  group_concat(DISTINCT git_commit) AS git_commit,
                  group_concat(DISTINCT compiler) AS compiler,
                  group_concat(DISTINCT libraries) AS libraries,
                  group_concat(DISTINCT cpu) AS cpu, max(time) AS time
           FROM stored_origins GROUP BY sweep_id) USING (sweep_id);
