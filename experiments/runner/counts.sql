-- The last columns of each table in tally.c.
sum(status IS 'converged') AS converged,
sum(status IS 'iteration_limit') AS iteration_limit,
sum(status IS 'diverged') AS diverged,
sum(status IS 'rho_too_small') AS rho_too_small,
sum(status IS 'infeasible') AS infeasible,
sum(status IS 'numerical_error') AS numerical_error
