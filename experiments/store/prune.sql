-- Deletes up to {batch_size} runs: those of the sweeps in temp.chosen, or without any, those that
-- have dropped out.
CREATE TEMP TABLE batch AS
SELECT run_id FROM chosen JOIN stored_sweeps USING (name) JOIN stored_runs USING (sweep_id)
UNION ALL
SELECT run_id FROM stored_runs WHERE position IS NULL AND NOT EXISTS (SELECT * FROM chosen)
LIMIT {batch_size};

DELETE FROM claims;
DELETE FROM stored_iterations WHERE run_id IN batch;
DELETE FROM stored_runs WHERE run_id IN batch;

-- The last batch also deletes the sweeps themselves, and whatever no run refers to any more.
CREATE TEMP VIEW last_batch AS SELECT * FROM (SELECT count(*) AS runs FROM batch)
WHERE runs < {batch_size};

DELETE FROM stored_sweeps
WHERE EXISTS (SELECT * FROM last_batch) AND name IN (SELECT name FROM chosen);
DELETE FROM stored_origins
WHERE EXISTS (SELECT * FROM last_batch) AND origin_id NOT IN (SELECT origin_id FROM stored_runs);
DELETE FROM stored_files
WHERE EXISTS (SELECT * FROM last_batch)
      AND file_id NOT IN (SELECT file_id FROM stored_runs WHERE file_id NOT NULL);
DROP VIEW last_batch;
