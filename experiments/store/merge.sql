-- Takes the runs of the attached database `input` into the sweeps of the same name and plan.
-- merge.c fills in the names in braces from the input's columns, once it has added them here too.

CREATE TEMP VIEW their_points AS SELECT * FROM {their_points};

-- A run is _copied if it is new, or has all of the trace and the points that are here, and more.
CREATE TEMP TABLE incoming (
    run_id INTEGER PRIMARY KEY, _their_run_id, sweep_id, _their_origin_id, position, _moved, _copied
);
INSERT INTO incoming
SELECT ifnull(ours.run_id, sweep.first_run_id + theirs.position), theirs.run_id, sweep.sweep_id,
       theirs.origin_id, theirs.position, ours.position IS NULL,
       CASE EXISTS (SELECT * FROM their_points WHERE run_id = theirs.run_id)
            - EXISTS (SELECT * FROM main.stored_points WHERE run_id = ours.run_id)
            WHEN 1 THEN theirs.detail >= ifnull(ours.detail, -1)
            WHEN 0 THEN theirs.detail > ifnull(ours.detail, -1) ELSE false END
FROM input.stored_sweeps AS their_sweep
CROSS JOIN main.stored_sweeps AS sweep USING (name, planned, plan_hash)
CROSS JOIN input.stored_runs AS theirs ON theirs.sweep_id = their_sweep.sweep_id
LEFT JOIN main.stored_runs AS ours
       ON (ours.sweep_id, ours.series, ours.rho) = (sweep.sweep_id, theirs.series, theirs.rho)
      AND ifnull(ours.seed, 0) = ifnull(theirs.seed, 0)
      AND ifnull(ours.__file_key, 0) = ifnull({their_file_key}, 0)
WHERE theirs.position NOT NULL;

-- A run that is here gains the analyses, and the columns of other builds, that it lacks.
CREATE TEMP TABLE gaining AS
SELECT incoming.run_id
FROM incoming
CROSS JOIN main.stored_runs AS ours USING (run_id)
CROSS JOIN input.stored_runs AS theirs ON theirs.run_id = _their_run_id
WHERE false{lacks_optional};

UPDATE main.stored_runs
SET (sweep_id{optional}) = (SELECT stored_runs.sweep_id{filled_optional}
                            FROM incoming JOIN input.stored_runs AS theirs
                                            ON theirs.run_id = _their_run_id
                            WHERE incoming.run_id = stored_runs.run_id)
WHERE run_id IN gaining;

DELETE FROM main.claims
WHERE EXISTS (SELECT * FROM gaining) OR EXISTS (SELECT * FROM incoming WHERE _moved OR _copied);

-- A run that had dropped out comes back. One that is new, or has more of its trace, is _copied.
UPDATE main.stored_runs
SET position = (SELECT position FROM incoming WHERE run_id = stored_runs.run_id)
WHERE run_id IN (SELECT run_id FROM incoming WHERE _moved AND NOT _copied);
DELETE FROM incoming WHERE NOT _copied;

-- Origins and files have other ids here, so they are matched by what they hold.
CREATE TEMP TABLE their_origins AS
SELECT DISTINCT _their_origin_id, incoming.sweep_id,
                version, git_commit, compiler, libraries, cpu, time
FROM incoming JOIN input.stored_origins ON origin_id = _their_origin_id;

INSERT INTO main.stored_origins (sweep_id, version, git_commit, compiler, libraries, cpu, time)
SELECT sweep_id, version, git_commit, compiler, libraries, cpu, time FROM their_origins
EXCEPT
SELECT sweep_id, version, git_commit, compiler, libraries, cpu, time FROM main.stored_origins
WHERE sweep_id IN (SELECT sweep_id FROM their_origins);

CREATE TEMP TABLE origin_ids (_their_origin_id INTEGER PRIMARY KEY, _our_origin_id);
INSERT INTO origin_ids
SELECT _their_origin_id, min(origin_id)
FROM their_origins NATURAL JOIN main.stored_origins
GROUP BY _their_origin_id;

CREATE TEMP TABLE file_ids (file_id INTEGER PRIMARY KEY, _our_file_id);
INSERT INTO file_ids (file_id)
SELECT DISTINCT file_id
FROM incoming JOIN input.stored_runs AS theirs ON theirs.run_id = _their_run_id
WHERE file_id NOT NULL;

INSERT INTO main.stored_files (content, __content_hash)
SELECT content, {their_content_hash}
FROM file_ids JOIN input.stored_files AS theirs USING (file_id)
WHERE NOT EXISTS (SELECT * FROM main.stored_files AS ours
                  WHERE length(ours.content) = length(theirs.content)
                        AND ours.__content_hash IS {their_content_hash}
                        AND ours.content = theirs.content);

UPDATE file_ids
SET _our_file_id = (SELECT ours.file_id
                   FROM input.stored_files AS theirs CROSS JOIN main.stored_files AS ours
                   WHERE theirs.file_id = file_ids.file_id
                         AND length(ours.content) = length(theirs.content)
                         AND ours.__content_hash IS {their_content_hash}
                         AND ours.content = theirs.content);

-- A run and its trace are replaced together, so that they never come from two machines.
DELETE FROM main.stored_iterations WHERE run_id IN (SELECT run_id FROM incoming);

INSERT INTO main.stored_runs (run_id, sweep_id, position, origin_id, file_id{run_fields})
SELECT incoming.run_id, incoming.sweep_id, incoming.position, _our_origin_id,
       _our_file_id{their_run_fields}
FROM incoming
CROSS JOIN input.stored_runs AS theirs ON theirs.run_id = _their_run_id
LEFT JOIN origin_ids ON origin_ids._their_origin_id = incoming._their_origin_id
LEFT JOIN file_ids ON file_ids.file_id = theirs.file_id
WHERE true
ON CONFLICT (run_id) DO UPDATE
SET position = excluded.position, origin_id = excluded.origin_id{replaced};

INSERT INTO main.stored_iterations (run_id{step_fields})
SELECT incoming.run_id{their_step_fields}
FROM incoming CROSS JOIN input.stored_iterations AS theirs ON theirs.run_id = _their_run_id;

INSERT INTO main.stored_points
SELECT incoming.run_id, k, j, re, im
FROM incoming CROSS JOIN their_points ON their_points.run_id = _their_run_id;

DROP VIEW their_points;
DROP TABLE gaining;
DROP TABLE incoming;
DROP TABLE their_origins;
DROP TABLE origin_ids;
DROP TABLE file_ids;
