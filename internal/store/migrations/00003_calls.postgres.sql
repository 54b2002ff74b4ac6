DROP TRIGGER IF EXISTS audit_append_only ON audit;
CREATE TRIGGER audit_append_only BEFORE UPDATE OF at, id, actor, action, case_id, detail OR DELETE OR TRUNCATE ON audit
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_audit_change();
CREATE TRIGGER audit_sealed_once BEFORE UPDATE ON audit
    FOR EACH ROW WHEN (OLD.sequence <> 0) EXECUTE FUNCTION refuse_audit_change();

-- Logical replication refuses a deletion from a table that has no primary key and does not say this.
ALTER TABLE case_keys REPLICA IDENTITY FULL;
