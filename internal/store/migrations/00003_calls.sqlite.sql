DROP TRIGGER IF EXISTS audit_no_update;
CREATE TRIGGER audit_no_update BEFORE UPDATE OF at, id, actor, action, case_id, detail ON audit
    BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;
CREATE TRIGGER audit_sealed_once BEFORE UPDATE ON audit WHEN OLD.sequence <> 0
    BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;
