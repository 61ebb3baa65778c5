-- Format 2. Users read the views in views.sql and `claims`; the stored_ tables are the program's.
-- schema.c fills in the names in braces from the tables of parameters and columns.
-- config/column_names.h says why some names start with "__".

CREATE TABLE stored_sweeps (
    sweep_id     INTEGER PRIMARY KEY,
    name         TEXT NOT NULL UNIQUE,
    description  TEXT NOT NULL,
    path         TEXT NOT NULL,    -- of the config, as it was named
    config       TEXT NOT NULL,
    overrides    TEXT NOT NULL,    -- a line for each --set
    trace        TEXT NOT NULL,    -- full, sparse or none
    planned      INTEGER NOT NULL, -- how many runs the whole sweep has
    plan_hash    INTEGER NOT NULL, -- equal for two sweeps that plan the same runs
    first_run_id INTEGER NOT NULL, -- a new run's id is this plus its position
    __path_from_db TEXT              -- the config's path from this file's folder, if that is known
);

-- A row for each process that stored runs of a sweep.
CREATE TABLE stored_origins (
    origin_id  INTEGER PRIMARY KEY,
    sweep_id   INTEGER NOT NULL REFERENCES stored_sweeps,
    version    TEXT NOT NULL,
    git_commit TEXT NOT NULL,
    compiler   TEXT NOT NULL,
    libraries  TEXT NOT NULL,
    cpu        TEXT NOT NULL,
    time       TEXT NOT NULL -- UTC, ISO 8601
);

CREATE INDEX origins_of_sweep ON stored_origins (sweep_id);

-- The keys of every method, family and problem file that has been run here, so that any build can
-- read the sweeps. Older files list their methods in the table stored_methods.
CREATE TABLE stored_keys (
    key_chooser  TEXT NOT NULL, -- method, family or file
    key_owner    TEXT NOT NULL, -- the name of the method or family; '' for files
    key_name     TEXT NOT NULL, -- a row for each of the owner's keys, and one with ''
    key_fallback REAL,
    key_type     TEXT,          -- of its column
    PRIMARY KEY (key_chooser, key_owner, key_name)
);

-- The bytes of each problem file, once.
CREATE TABLE stored_files (
    file_id INTEGER PRIMARY KEY,
    __content_hash INTEGER, -- NULL if an older release stored the file
    content BLOB NOT NULL
);

-- Without an index of this name, an older release would add its own on length(content). SQLite would
-- then refuse to write the content in place.
CREATE INDEX files_by_size ON stored_files (__content_hash);

CREATE TABLE stored_runs (
    run_id    INTEGER PRIMARY KEY,
    sweep_id  INTEGER NOT NULL REFERENCES stored_sweeps,
    series    INTEGER NOT NULL, -- a hash of all that identifies the run, but for rho and the seed
    position  INTEGER,          -- in the sweep's plan, from 0; NULL while the run has dropped out
    detail    INTEGER NOT NULL, -- of its stored trace: 0 none, 1 sparse, 2 full
    origin_id INTEGER NOT NULL REFERENCES stored_origins,
    file_id   INTEGER REFERENCES stored_files,
    -- Files that have parameters share a series. This is then a hash of the file's name and bytes.
    __file_key  INTEGER,
    {parameter_columns},
    {metric_columns},
    -- A BLOB is little-endian doubles, laid out as in cadmm.h: x has 2n of them if it is complex.
    {hidden_columns}
);

-- Within a series this is the order of the plan, so new runs are appended and scans read in order.
CREATE UNIQUE INDEX run_identity
ON stored_runs (sweep_id, series, ifnull(seed, 0), ifnull(__file_key, 0), rho);

-- All that it takes to count runs by setting, without reading them. Only a query that says
-- "position >= 0" can use it, which keeps all others from reading whole runs in this order.
CREATE INDEX run_outcomes
ON stored_runs (sweep_id, series, rho, position, status, __regime, monotone, iterations, c_max,
                __seconds)
WHERE position >= 0;

CREATE TABLE stored_iterations (
    run_id INTEGER NOT NULL REFERENCES stored_runs,
    {step_columns},
    PRIMARY KEY (run_id, k)
) WITHOUT ROWID;

-- With iterates = yes, each entry of x at each row of the trace. Both k and j count from 0.
CREATE TABLE stored_points (
    run_id INTEGER NOT NULL REFERENCES stored_runs,
    k      INTEGER,
    j      INTEGER,
    re     REAL,
    im     REAL, -- 0 in a real problem
    PRIMARY KEY (run_id, k, j)
) WITHOUT ROWID;

-- Whatever deletes a step deletes its x, even an older release that knows nothing of points.
CREATE TRIGGER points_go_with_steps AFTER DELETE ON stored_iterations
BEGIN DELETE FROM stored_points WHERE run_id = old.run_id AND k = old.k; END;

-- A claim may read any sweep, so every row goes whenever a config or the runs change.
CREATE TABLE claims (
    sweep    TEXT NOT NULL,
    name     TEXT NOT NULL,
    text     TEXT NOT NULL,
    holds    INTEGER,          -- 1 or 0; NULL without a verdict, and the evidence says why
    expected INTEGER NOT NULL, -- 1 for "expect = holds", 0 for "expect = fails"
    evidence TEXT NOT NULL,
    kind     TEXT DEFAULT 'evidence', -- or 'check'
    PRIMARY KEY (sweep, name)
);
