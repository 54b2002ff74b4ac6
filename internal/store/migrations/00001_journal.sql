-- The types are those that SQLite and PostgreSQL both take. Times are microseconds since 1970,
-- and 0 is no time.

CREATE TABLE cases (
    id                 TEXT PRIMARY KEY,
    direction          TEXT NOT NULL,
    peer               TEXT NOT NULL,
    peer_service_id    TEXT NOT NULL,
    use_case           TEXT NOT NULL,
    sender_reference   TEXT NOT NULL,
    receiver_reference TEXT NOT NULL,
    service_request_id TEXT NOT NULL,
    bundle_id          TEXT NOT NULL,
    correlation_id     TEXT NOT NULL,
    clock_start        TEXT NOT NULL,
    priority           TEXT NOT NULL,
    state              TEXT NOT NULL,
    status             TEXT NOT NULL,
    status_at          BIGINT NOT NULL,
    breach_at          BIGINT NOT NULL,
    timer_at           BIGINT NOT NULL,
    attention          TEXT NOT NULL,
    backlog            TEXT NOT NULL,
    patient            BYTEA NOT NULL,
    created_at         BIGINT NOT NULL,
    updated_at         BIGINT NOT NULL,
    revision           BIGINT NOT NULL
);
CREATE INDEX cases_by_time ON cases (created_at);
CREATE INDEX cases_needing_attention ON cases (created_at) WHERE attention <> '' OR backlog <> '';
CREATE INDEX cases_with_timers ON cases (timer_at) WHERE timer_at > 0;

CREATE TABLE case_keys (
    value   BYTEA NOT NULL,
    kind    TEXT NOT NULL,
    case_id TEXT NOT NULL REFERENCES cases (id) ON DELETE CASCADE,
    PRIMARY KEY (value, kind, case_id)
);
CREATE INDEX case_keys_by_case ON case_keys (case_id);

CREATE TABLE messages (
    dedup_key           TEXT PRIMARY KEY,
    case_id             TEXT NOT NULL REFERENCES cases (id) ON DELETE CASCADE,
    sequence            INTEGER NOT NULL,
    kind                TEXT NOT NULL,
    sender              TEXT NOT NULL,
    recipient           TEXT NOT NULL,
    content_hash        TEXT NOT NULL,
    request_id          TEXT NOT NULL,
    sent_id             TEXT NOT NULL,
    sent_correlation_id TEXT NOT NULL,
    priority            TEXT NOT NULL,
    status              TEXT NOT NULL,
    attempts            INTEGER NOT NULL,
    outcome             TEXT NOT NULL,
    reference           TEXT NOT NULL,
    problem             TEXT NOT NULL,
    reason              TEXT NOT NULL,
    warnings            TEXT NOT NULL,
    due_at              BIGINT NOT NULL,
    created_at          BIGINT NOT NULL,
    updated_at          BIGINT NOT NULL,
    UNIQUE (case_id, sequence)
);
CREATE INDEX messages_by_time ON messages (created_at);
CREATE INDEX messages_in_flight ON messages (created_at) WHERE outcome = 'sending';
-- The outbox is the messages that are queued, so an item and its journal entry cannot disagree.
CREATE INDEX messages_in_outbox ON messages (due_at) WHERE outcome = 'queued';

-- Bodies are apart from their messages so that recording an outcome does not write them again.
CREATE TABLE bodies (
    dedup_key TEXT NOT NULL REFERENCES messages (dedup_key) ON DELETE CASCADE,
    part      TEXT NOT NULL,
    data      BYTEA NOT NULL,
    PRIMARY KEY (dedup_key, part)
);

-- It refers to no other table, as it outlives what is purged.
CREATE TABLE audit (
    at      BIGINT NOT NULL,
    id      TEXT NOT NULL,
    actor   TEXT NOT NULL,
    action  TEXT NOT NULL,
    case_id TEXT NOT NULL,
    detail  TEXT NOT NULL,
    PRIMARY KEY (at, id)
);
CREATE INDEX audit_by_case ON audit (case_id);

CREATE TABLE contacts (
    peer TEXT PRIMARY KEY,
    at   BIGINT NOT NULL
);

-- An encrypted store has one row here: its own key, sealed with the one in the key file.
CREATE TABLE data_key (
    id       INTEGER PRIMARY KEY,
    sealed   BYTEA NOT NULL,
    scrubbed INTEGER NOT NULL
);

-- The readiness check writes here.
CREATE TABLE probe (
    id INTEGER PRIMARY KEY,
    at BIGINT NOT NULL
);
