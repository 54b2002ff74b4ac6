-- A call is one patient's incident, and may have a case with each of several services.

ALTER TABLE cases ADD COLUMN call_id TEXT NOT NULL DEFAULT '';
ALTER TABLE cases ADD COLUMN sender TEXT NOT NULL DEFAULT '';

-- Attention becomes a list of codes, which takes in the outbox's own reasons.
DROP INDEX cases_needing_attention;
UPDATE cases SET
    call_id = id,
    sender = coalesce((SELECT sender FROM messages WHERE case_id = cases.id AND sequence = 1), ''),
    attention = CASE backlog
        WHEN 'The dispatch system has not yet taken a notice about this call. Tell the dispatcher.' THEN 'notice-waiting'
        WHEN 'A message to the other service has not got through, and is being retried.' THEN 'outbox-retrying'
        ELSE backlog
    END || CASE WHEN backlog <> '' AND attention <> '' THEN ',' ELSE '' END || CASE attention
        WHEN 'A message was not delivered, and its sender was told so.' THEN 'not-delivered'
        WHEN 'It is not known whether a message arrived. Ring the receiving service.' THEN 'unknown'
        WHEN 'A message arrived after its sender had been told to phone. Check for a duplicate incident.' THEN 'late'
        WHEN 'A peer refused a message from the outbox. Pass it by phone.' THEN 'outbox-refused'
        WHEN 'A message gave another NHS number than the case had. Check that it is the same patient.' THEN 'other-patient'
        WHEN 'A change came from another organisation than made the request. Check that it was theirs to make.' THEN 'other-sender'
        WHEN 'The receiver reported on this case after it had closed. Ring it to agree who is responding.' THEN 'after-close'
        WHEN 'The validation ran out of time. Check that the call is being dispatched.' THEN 'breached'
        ELSE attention
    END;
ALTER TABLE cases DROP COLUMN backlog;
CREATE INDEX cases_needing_attention ON cases (created_at) WHERE attention <> '';

-- A validation can still give a notice, which must not undo what its call has become elsewhere. So each
-- open or recent one takes in the cases of about its time that share its case id, and its patient or place.
CREATE TEMPORARY TABLE joined AS
SELECT theirs.case_id AS case_id, min(validation.id) AS call_id
FROM cases AS validation
JOIN case_keys AS own ON own.case_at = validation.created_at AND own.case_id = validation.id AND own.kind = 'case-id'
JOIN case_keys AS theirs ON theirs.value = own.value AND theirs.kind = 'case-id'
    AND abs(theirs.case_at - own.case_at) < 43200000000
WHERE validation.direction = 'to-bars' AND validation.use_case LIKE 'a4%'
    AND (validation.timer_at > 0 OR validation.created_at > (SELECT max(created_at) FROM cases) - 43200000000)
    AND EXISTS (
        SELECT 1 FROM case_keys AS a JOIN case_keys AS b ON a.kind = b.kind AND a.value = b.value
        WHERE a.case_at = own.case_at AND a.case_id = own.case_id AND b.case_at = theirs.case_at AND b.case_id = theirs.case_id
            AND a.kind IN ('nhs-number', 'postcode'))
GROUP BY theirs.case_id;
UPDATE cases SET call_id = joined.call_id FROM joined WHERE cases.id = joined.case_id;
DROP TABLE joined;
CREATE INDEX cases_by_call ON cases (call_id);

ALTER TABLE messages ADD COLUMN replaces TEXT NOT NULL DEFAULT '';
ALTER TABLE messages ADD COLUMN weight TEXT NOT NULL DEFAULT '';
ALTER TABLE messages ADD COLUMN amended INTEGER NOT NULL DEFAULT 0;
ALTER TABLE messages ADD COLUMN found_state TEXT NOT NULL DEFAULT '';
UPDATE messages SET replaces = coalesce((
    SELECT earlier.request_id FROM messages AS earlier
    WHERE earlier.case_id = messages.case_id AND earlier.sequence < messages.sequence
        AND earlier.request_id <> '' AND earlier.outcome <> 'dropped'
    ORDER BY earlier.sequence DESC LIMIT 1), '')
WHERE kind IN ('update', 'notice');

-- What the webhook has been told of a case's attention, and when it is to be told again.
ALTER TABLE cases ADD COLUMN told TEXT NOT NULL DEFAULT '';
ALTER TABLE cases ADD COLUMN remind_at BIGINT NOT NULL DEFAULT 0;
-- It is 1 once an operator has been shown that the case is damaged.
ALTER TABLE cases ADD COLUMN damaged INTEGER NOT NULL DEFAULT 0;

-- The release and the code tables that translated a message.
ALTER TABLE messages ADD COLUMN version TEXT NOT NULL DEFAULT '';
ALTER TABLE messages ADD COLUMN tables_digest TEXT NOT NULL DEFAULT '';

-- An event is written with a sequence of 0, and a hash of itself alone. Sealing gives it its place
-- in the chain, and a hash that takes in all before it.
ALTER TABLE audit ADD COLUMN sequence BIGINT NOT NULL DEFAULT 0;
ALTER TABLE audit ADD COLUMN hash BYTEA;
CREATE INDEX audit_unsealed ON audit (at, id) WHERE sequence = 0;

-- One row: the last event to be sealed. No message touches it.
CREATE TABLE audit_head (
    id        INTEGER PRIMARY KEY,
    at        BIGINT NOT NULL,
    sequence  BIGINT NOT NULL,
    hash      BYTEA NOT NULL,
    signature BYTEA NOT NULL
);

-- A search reads only the newest cases of a peer or a key, however many there are.
CREATE INDEX cases_by_peer ON cases (peer, created_at);

-- A primary key held all of each row again. Saving a key now looks for it first.
ALTER TABLE case_keys RENAME TO old_case_keys;
CREATE TABLE case_keys (
    case_at BIGINT NOT NULL,
    case_id TEXT NOT NULL,
    kind    TEXT NOT NULL,
    value   BYTEA NOT NULL,
    FOREIGN KEY (case_at, case_id) REFERENCES cases (created_at, id) ON DELETE CASCADE
);
INSERT INTO case_keys SELECT case_at, case_id, kind, value FROM old_case_keys ORDER BY case_at;
DROP TABLE old_case_keys;
CREATE INDEX case_keys_by_time ON case_keys (case_at);
CREATE INDEX case_keys_by_value ON case_keys (value, case_at);
