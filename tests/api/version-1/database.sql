-- A database as version 1 left it; files/ is the rest of its data folder. Never regenerate either: every
-- later version must still read them.
PRAGMA user_version = 1;
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE meshes (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,            -- the file is meshes/ID.msh
    checksum INTEGER NOT NULL,          -- CRC-32 of the file
    document TEXT NOT NULL              -- JSON
);
INSERT INTO meshes VALUES(1,'w9fmhqcy54sn',1038532524,'{"id":"w9fmhqcy54sn","name":null,"created":"2026-12-21T17:12:40.327Z","bytes":217,"dimension":2,"vertices":4,"cells":1,"shapes":{"quad":1},"boundary_faces":4,"box":[[0,0],[1,1]],"regions":[{"tag":2,"name":"plate","cells":1}],"parts":[{"tag":1,"name":"left","faces":1}],"warnings":[]}');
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
INSERT INTO studies VALUES(1,'d4g8bsw5arfy',NULL,'live',1797873160697,0,2,5,'["/parameters/k"]');
CREATE TABLE study_texts (
    study INTEGER PRIMARY KEY REFERENCES studies ON DELETE CASCADE,
    job TEXT NOT NULL,                  -- JSON: the job that each member's inputs are put into
    columns TEXT NOT NULL,              -- JSON: the names of the results in its CSV table
    posted TEXT NOT NULL                -- JSON: the study as it was posted
);
INSERT INTO study_texts VALUES(1,'{"exact":"x + 2*y + k*t","parameters":{"k":1},"p":1,"r":1,"steps":2,"domain":{"mesh":"w9fmhqcy54sn"}}','["level","steps","tau","cells","dofs","h","seconds","errors.u_L2L2","errors.q_L2L2","errors.q_L2V","eoc.u_L2L2","eoc.q_L2L2","eoc.q_L2V","reference","final.u_min","final.u_max","final.mass","final.outflow.total","balance","iterations"]','{"job":{"exact":"x + 2*y + k*t","parameters":{"k":1},"p":1,"r":1,"steps":2,"domain":{"mesh":"w9fmhqcy54sn"}},"vary":{"/parameters/k":[1,2]}}');
CREATE TABLE models (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    created INTEGER NOT NULL,
    mesh TEXT REFERENCES meshes (id),
    document TEXT NOT NULL              -- JSON
);
INSERT INTO models VALUES(1,'mass',1797873160413,'w9fmhqcy54sn','{"job":{"exact":"x + 2*y + k*t","parameters":{"k":1},"p":1,"r":1,"steps":2,"domain":{"mesh":"w9fmhqcy54sn"}},"inputs":["/parameters/k"],"outputs":["/final/mass"]}');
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
INSERT INTO jobs VALUES(1,'sd34m8w9nk5b',0,'done','done',1797873160353,1797873160361,1797873160407,16091052.400000000372,2.9864000000000000705e-05,0,NULL,'w9fmhqcy54sn',NULL,'{"u_L2L2":2,"q_L2L2":2,"q_L2V":2}','[]',NULL,'{"level":0,"steps":2,"tau":0.5,"cells":1,"dofs":16,"h":1.4142135623730951,"seconds":0.027853509999658854,"errors":{"u_L2L2":1.0896000770069136e-15,"q_L2L2":3.615403072777366e-15,"q_L2V":1.8380074795909017e-14},"eoc":{"u_L2L2":null,"q_L2L2":null,"q_L2V":null},"reference":"exact","final":{"u_min":0.9999999999999984,"u_max":3.9999999999999996,"mass":2.499999999999998,"probes":{},"outflow":{"total":-1.9539925233402755e-14},"integrals":{}},"balance":8.187894806610536e-16,"iterations":null}');
INSERT INTO jobs VALUES(2,'f63ydn4nzy8w',0,'cancelled','cancelled',1797873160414,NULL,1797873160419,25538245.164499998093,279.5965122912130596,0,NULL,NULL,NULL,'{"u_L2L2":2,"q_L2L2":2,"q_L2V":2}','[]',NULL,NULL);
INSERT INTO jobs VALUES(3,'wmwcmhgayj5x',0,'running','running',1797873160677,1797873160682,NULL,16091052.400000000372,2.9864000000000000705e-05,0,NULL,'w9fmhqcy54sn',NULL,'{"u_L2L2":2,"q_L2L2":2,"q_L2V":2}','[]',NULL,NULL);
INSERT INTO jobs VALUES(4,'nxgpx7f2hkp7',0,'queued','queued',1797873160681,NULL,NULL,16091052.400000000372,2.9864000000000000705e-05,0,NULL,'w9fmhqcy54sn',NULL,'{"u_L2L2":2,"q_L2L2":2,"q_L2V":2}','[]',NULL,NULL);
INSERT INTO jobs VALUES(5,'d4g8bsw5arfy-0',1,'queued',NULL,1797873160697,NULL,NULL,16087450.599999999627,2.9864000000000000705e-05,0,NULL,'w9fmhqcy54sn','{"/parameters/k":1}',NULL,NULL,NULL,NULL);
INSERT INTO jobs VALUES(6,'d4g8bsw5arfy-1',1,'queued',NULL,1797873160697,NULL,NULL,16087450.599999999627,2.9864000000000000705e-05,0,NULL,'w9fmhqcy54sn','{"/parameters/k":2}',NULL,NULL,NULL,NULL);
CREATE TABLE job_texts (
    job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    text TEXT NOT NULL                  -- JSON, with its defaults filled in
);
INSERT INTO job_texts VALUES(1,'{"name":"done","domain":{"mesh":"w9fmhqcy54sn"},"parameters":{"k":1},"D":1,"storage":1,"reaction":0,"exact":"x + 2*y + k*t","T":1,"steps":2,"scheme":"cGP","r":1,"p":1,"levels":1,"refine":"both","damping":0,"form":"gauss","quadrature":"accurate","solver":"auto","norms":["u_L2L2","q_L2L2","q_L2V"],"output":{"times":1,"levels":"finest"}}');
INSERT INTO job_texts VALUES(2,'{"name":"cancelled","domain":{"box":[[0,0],[1,1]],"cells":[48,48],"shape":"quad","distortion":0,"seed":1},"D":1,"storage":1,"reaction":0,"exact":"exp(-t)*sin(pi*x)*sin(pi*y)","T":1,"steps":200000,"scheme":"cGP","r":1,"p":1,"levels":1,"refine":"both","damping":0,"form":"gauss","quadrature":"accurate","solver":"auto","norms":["u_L2L2","q_L2L2","q_L2V"],"output":{"times":11,"levels":"none"}}');
INSERT INTO job_texts VALUES(3,'{"name":"running","domain":{"mesh":"w9fmhqcy54sn"},"parameters":{"k":1},"D":1,"storage":1,"reaction":0,"exact":"x + 2*y + k*t","T":1,"steps":2,"scheme":"cGP","r":1,"p":1,"levels":1,"refine":"both","damping":0,"form":"gauss","quadrature":"accurate","solver":"auto","norms":["u_L2L2","q_L2L2","q_L2V"],"output":{"times":11,"levels":"finest"}}');
INSERT INTO job_texts VALUES(4,'{"name":"queued","domain":{"mesh":"w9fmhqcy54sn"},"parameters":{"k":1},"D":1,"storage":1,"reaction":0,"exact":"x + 2*y + k*t","T":1,"steps":2,"scheme":"cGP","r":1,"p":1,"levels":1,"refine":"both","damping":0,"form":"gauss","quadrature":"accurate","solver":"auto","norms":["u_L2L2","q_L2L2","q_L2V"],"output":{"times":11,"levels":"finest"}}');
CREATE TABLE results (
    job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    levels TEXT NOT NULL,               -- JSON: the rows of the convergence table
    series TEXT                         -- a series too short to deserve a file
);
INSERT INTO results VALUES(1,'[{"level":0,"steps":2,"tau":0.5,"cells":1,"dofs":16,"h":1.4142135623730951,"seconds":0.027853509999658854,"errors":{"u_L2L2":1.0896000770069136e-15,"q_L2L2":3.615403072777366e-15,"q_L2V":1.8380074795909017e-14},"eoc":{"u_L2L2":null,"q_L2L2":null,"q_L2V":null},"reference":"exact","final":{"u_min":0.9999999999999984,"u_max":3.9999999999999996,"mass":2.499999999999998,"probes":{},"outflow":{"total":-1.9539925233402755e-14},"integrals":{}},"balance":8.187894806610536e-16,"iterations":null}]',replace('{"series":1,"dimension":2,"levels":[0],"probes":[],"outflow":["total"],"integrals":[]}\n0,0.5,0.49999999999999806,3.499999999999999,1.9999999999999978,-1.554312234475219e-14\n0,1,0.9999999999999984,3.9999999999999996,2.499999999999998,-1.9539925233402755e-14\n','\n',char(10)));
CREATE TABLE evaluations (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    job INTEGER NOT NULL UNIQUE REFERENCES jobs ON DELETE CASCADE,
    model TEXT NOT NULL
);
CREATE TABLE lanes (
    lane INTEGER PRIMARY KEY,
    queued INTEGER NOT NULL DEFAULT 0,
    running INTEGER NOT NULL DEFAULT 0,
    done INTEGER NOT NULL DEFAULT 0,
    failed INTEGER NOT NULL DEFAULT 0,
    cancelled INTEGER NOT NULL DEFAULT 0,
    finished INTEGER                    -- when a job of the lane last ended
);
INSERT INTO lanes VALUES(-1,0,0,0,0,0,NULL);
INSERT INTO lanes VALUES(0,1,1,1,0,1,1797873160419);
INSERT INTO lanes VALUES(1,2,0,0,0,0,NULL);
CREATE TABLE idempotency_keys (
    key TEXT PRIMARY KEY,
    fingerprint INTEGER NOT NULL,       -- of the route and the body
    job INTEGER REFERENCES jobs ON DELETE CASCADE,
    study INTEGER REFERENCES studies ON DELETE CASCADE
) WITHOUT ROWID;
INSERT INTO idempotency_keys VALUES('first',570611238520,4,NULL);
CREATE TABLE trash (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    path TEXT NOT NULL,                 -- within the data folder
    job INTEGER                         -- whose worker must have stopped first
);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('jobs',6);
INSERT INTO sqlite_sequence VALUES('meshes',1);
INSERT INTO sqlite_sequence VALUES('trash',0);
INSERT INTO sqlite_sequence VALUES('models',1);
INSERT INTO sqlite_sequence VALUES('studies',1);
CREATE INDEX studies_unfinished ON studies (state) WHERE state <> 'live';
CREATE INDEX jobs_by_lane ON jobs (lane);
CREATE INDEX jobs_by_status ON jobs (status);
CREATE INDEX jobs_by_status_and_lane ON jobs (status, lane);
CREATE INDEX jobs_by_mesh ON jobs (mesh) WHERE mesh IS NOT NULL;
CREATE INDEX jobs_by_task ON jobs (task) WHERE task IS NOT NULL;
CREATE INDEX jobs_by_end ON jobs (finished) WHERE lane <= 0 AND finished IS NOT NULL;
CREATE INDEX lanes_with_work ON lanes (lane) WHERE queued > 0;
CREATE INDEX keys_by_job ON idempotency_keys (job) WHERE job IS NOT NULL;
CREATE INDEX keys_by_study ON idempotency_keys (study) WHERE study IS NOT NULL;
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
COMMIT;
