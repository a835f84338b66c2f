-- Version 1 of the database. A released migration never changes: add the next number instead.
-- Times are milliseconds since 1970. Columns said to hold JSON hold compact, valid JSON text.

CREATE TABLE meshes (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,            -- the file is meshes/ID.msh
    checksum INTEGER NOT NULL,          -- CRC-32 of the file
    document TEXT NOT NULL              -- JSON
);

-- A large study is written and removed in many transactions. It and its members show only while it is live.
CREATE TABLE studies (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    name TEXT,
    state TEXT NOT NULL DEFAULT 'loading' CHECK (state IN ('loading', 'live', 'deleted')),
    created INTEGER NOT NULL,
    cancelled INTEGER NOT NULL DEFAULT 0,
    members INTEGER NOT NULL,
    first_job INTEGER NOT NULL,         -- member m is the job with seq = first_job + m
    inputs TEXT NOT NULL                -- JSON: the pointers that vary
);
CREATE INDEX studies_unfinished ON studies (state) WHERE state <> 'live';

-- Long texts stand apart from rows that change or are listed.
CREATE TABLE study_texts (
    study INTEGER PRIMARY KEY REFERENCES studies ON DELETE CASCADE,
    job TEXT NOT NULL,                  -- JSON: the job that each member's inputs are put into
    columns TEXT NOT NULL,              -- JSON: the names of the results in its CSV table
    posted TEXT NOT NULL                -- JSON: the study as it was posted
);

CREATE TABLE models (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    created INTEGER NOT NULL,
    mesh TEXT REFERENCES meshes (id),
    document TEXT NOT NULL              -- JSON
);

-- Batch tasks of a scheduler. A task is recorded before it is submitted, so that a daemon that dies in
-- between can look for it by name.
CREATE TABLE tasks (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    created INTEGER NOT NULL,
    scheduler_id TEXT
);

CREATE TABLE jobs (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,            -- its files, if it has any, are in jobs/ID/
    lane INTEGER NOT NULL,              -- 0: a single job; -1: a model's evaluation; else its study's seq
    status TEXT NOT NULL DEFAULT 'queued'
        CHECK (status IN ('queued', 'running', 'done', 'failed', 'cancelled')),
    name TEXT,
    created INTEGER NOT NULL,
    started INTEGER,
    finished INTEGER,
    memory REAL NOT NULL,               -- estimated bytes
    seconds REAL NOT NULL,              -- estimated, on one core
    strikes INTEGER NOT NULL DEFAULT 0, -- how often its worker died
    task INTEGER,                       -- the batch task that holds it while it runs
    mesh TEXT REFERENCES meshes (id),
    inputs TEXT,                        -- JSON: a member's values by pointer
    expected_eoc TEXT,                  -- JSON, as are the next three
    warnings TEXT,
    error TEXT,
    last_row TEXT
);
CREATE INDEX jobs_by_lane ON jobs (lane);
CREATE INDEX jobs_by_status ON jobs (status);
CREATE INDEX jobs_by_status_and_lane ON jobs (status, lane);
CREATE INDEX jobs_by_mesh ON jobs (mesh) WHERE mesh IS NOT NULL;
CREATE INDEX jobs_by_task ON jobs (task) WHERE task IS NOT NULL;
CREATE INDEX jobs_by_end ON jobs (finished) WHERE lane <= 0 AND finished IS NOT NULL;
INSERT INTO sqlite_sequence (name, seq) VALUES ('jobs', 0);

-- A study's member has no row here.
CREATE TABLE job_texts (
    job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    text TEXT NOT NULL                  -- JSON, with its defaults filled in
);

CREATE TABLE results (
    job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    levels TEXT NOT NULL,               -- JSON: the rows of the convergence table
    series TEXT                         -- a series too short to deserve a file
);

-- The last few evaluations of models that were answered. Older ones are deleted, with their jobs.
CREATE TABLE evaluations (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    job INTEGER NOT NULL UNIQUE REFERENCES jobs ON DELETE CASCADE,
    model TEXT NOT NULL
);

-- How many jobs of each lane have each status; kept by the triggers below.
CREATE TABLE lanes (
    lane INTEGER PRIMARY KEY,
    queued INTEGER NOT NULL DEFAULT 0,
    running INTEGER NOT NULL DEFAULT 0,
    done INTEGER NOT NULL DEFAULT 0,
    failed INTEGER NOT NULL DEFAULT 0,
    cancelled INTEGER NOT NULL DEFAULT 0,
    finished INTEGER                    -- when a job of the lane last ended
);
CREATE INDEX lanes_with_work ON lanes (lane) WHERE queued > 0;
INSERT INTO lanes (lane) VALUES (0), (-1);

CREATE TABLE idempotency_keys (
    key TEXT PRIMARY KEY,
    fingerprint INTEGER NOT NULL,       -- of the route and the body
    job INTEGER REFERENCES jobs ON DELETE CASCADE,
    study INTEGER REFERENCES studies ON DELETE CASCADE
) WITHOUT ROWID;
CREATE INDEX keys_by_job ON idempotency_keys (job) WHERE job IS NOT NULL;
CREATE INDEX keys_by_study ON idempotency_keys (study) WHERE study IS NOT NULL;

-- Files whose rows are gone, listed by the transaction that removed the rows.
CREATE TABLE trash (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    path TEXT NOT NULL,                 -- within the data folder
    job INTEGER                         -- whose worker must have stopped first
);

CREATE TRIGGER study_added AFTER INSERT ON studies BEGIN
    INSERT INTO lanes (lane) VALUES (new.seq);
END;

CREATE TRIGGER study_removed AFTER DELETE ON studies BEGIN
    DELETE FROM lanes WHERE lane = old.seq;
END;

CREATE TRIGGER job_added AFTER INSERT ON jobs BEGIN
    UPDATE lanes SET queued = queued + 1 WHERE lane = new.lane;
END;

CREATE TRIGGER job_moved AFTER UPDATE OF status ON jobs BEGIN
    UPDATE lanes SET
        queued = queued + (new.status = 'queued') - (old.status = 'queued'),
        running = running + (new.status = 'running') - (old.status = 'running'),
        done = done + (new.status = 'done') - (old.status = 'done'),
        failed = failed + (new.status = 'failed') - (old.status = 'failed'),
        cancelled = cancelled + (new.status = 'cancelled') - (old.status = 'cancelled'),
        finished = coalesce(new.finished, finished)
    WHERE lane = new.lane;
END;

-- Its worker is killed, perhaps in the middle of a file.
CREATE TRIGGER job_interrupted AFTER UPDATE OF status ON jobs
WHEN old.status = 'running' AND new.status = 'cancelled' BEGIN
    INSERT INTO trash (path, job) VALUES ('jobs/' || old.id, old.seq);
END;

CREATE TRIGGER job_removed AFTER DELETE ON jobs BEGIN
    UPDATE lanes SET
        queued = queued - (old.status = 'queued'),
        running = running - (old.status = 'running'),
        done = done - (old.status = 'done'),
        failed = failed - (old.status = 'failed'),
        cancelled = cancelled - (old.status = 'cancelled')
    WHERE lane = old.lane;
    INSERT INTO trash (path, job) VALUES ('jobs/' || old.id, old.seq);
END;

CREATE TRIGGER mesh_removed AFTER DELETE ON meshes BEGIN
    INSERT INTO trash (path) VALUES ('meshes/' || old.id || '.msh');
END;
