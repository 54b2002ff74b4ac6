-- Ids are random, and each entry in an index of them costs a page of its own on the disk. So keys
-- name their case by its time first, which puts those of one moment together.

DROP INDEX cases_by_time;
CREATE UNIQUE INDEX cases_by_time ON cases (created_at, id);

ALTER TABLE case_keys RENAME TO old_case_keys;
CREATE TABLE case_keys (
    case_at BIGINT NOT NULL,
    case_id TEXT NOT NULL,
    kind    TEXT NOT NULL,
    value   BYTEA NOT NULL,
    PRIMARY KEY (case_at, case_id, kind, value),
    FOREIGN KEY (case_at, case_id) REFERENCES cases (created_at, id) ON DELETE CASCADE
);
INSERT INTO case_keys SELECT created_at, id, kind, value FROM old_case_keys JOIN cases ON id = case_id;
DROP TABLE old_case_keys;
CREATE INDEX case_keys_by_value ON case_keys (value);

-- After a failed write, the readiness check writes as much as a message does.
ALTER TABLE probe ADD COLUMN padding BYTEA;
