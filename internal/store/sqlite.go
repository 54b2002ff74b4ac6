package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gofrs/flock"
	"github.com/pressly/goose/v3"
	modernc "modernc.org/sqlite"
)

const (
	readConnections = 4
	// claimWait lets a gateway that has just been killed, or a command that is setting up, get clear.
	claimWait = time.Second
	// commitsPerCheckpoint is low, because commits wait for the disk behind all that a checkpoint
	// writes, and in a large store those pages lie far apart.
	commitsPerCheckpoint = 10
	// cachePages is small, because SQLite walks its whole cache after a commit that splits a page.
	cachePages = 400
	// pageSize is that of a new file. Few bodies would share a page of the usual 4 KB, so much of it would be wasted.
	pageSize = 2048
	// overlongLog, in pages, is when SQLite runs a whole checkpoint itself, within a commit.
	overlongLog = 10_000
)

// sqlite is a file that one gateway writes.
type sqlite struct {
	reader, writer *pool
	owner          *flock.Flock

	committing    chan struct{} // full while a group is being committed
	commits       int           // counted by whoever fills it
	checkpointing sync.Mutex
	mu            sync.Mutex
	waiting       []*pendingWrite
}

type pendingWrite struct {
	statements []statement
	done       chan error
}

func (db *database) connectSQLite(path string) error {
	path, err := privateFile(path)
	if err != nil {
		return err
	}
	modernc.Fdatasync(true) // as durable as fsync, which also waits for the file's times; not every system has it
	return db.openFile(path, "", fmt.Sprintf("&_pragma=page_size(%d)&_journal_mode=WAL&_pragma=wal_autocheckpoint(%d)", pageSize, overlongLog)+
		fmt.Sprintf("&_pragma=cache_size(%d)", cachePages)+
		"&_pragma=foreign_keys(1)&_pragma=secure_delete(1)&_pragma=journal_size_limit(67108864)&_txlock=immediate")
}

// connectBackup leaves the file as it is, so it may be on read-only media.
func (db *database) connectBackup(path string) error {
	if _, err := os.Stat(path); err != nil {
		return err
	}
	return db.openFile(path, "&mode=ro", "")
}

func (db *database) openFile(path, mode, writerSettings string) error {
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	location := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	source := location.String() + "?_pragma=busy_timeout(2000)&_pragma=synchronous(FULL)" + mode
	writer, err := sql.Open("sqlite", source+writerSettings)
	if err != nil {
		return err
	}
	reader, err := sql.Open("sqlite", source+"&_pragma=query_only(1)")
	if err != nil {
		writer.Close()
		return err
	}
	db.reader, db.writer = newPool(reader, readConnections, nil), newPool(writer, 1, nil)
	db.engine = &sqlite{reader: db.reader, writer: db.writer, owner: flock.New(path + ".lock"), committing: make(chan struct{}, 1)}
	return nil
}

// privateFile returns a file's real path. SQLite would create it world-readable, and its side files
// copy its mode. One that exists is not opened, as closing it would drop this process's locks on it.
func privateFile(path string) (string, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
	if err == nil {
		file.Close()
	} else if !errors.Is(err, os.ErrExist) {
		return "", err
	}
	if path, err = filepath.EvalSymlinks(path); err != nil {
		return "", err
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return "", errors.Join(errors.New("it is not a file"), err)
	}
	for _, suffix := range []string{"", "-wal", "-shm"} {
		os.Chmod(path+suffix, 0o600) // for one that was copied into place; only its owner can
	}
	return path, nil
}

func (e *sqlite) dialect() dialect {
	return dialect{
		name: "sqlite", goose: goose.DialectSQLite3,
		countVersionTables: `SELECT count(*) FROM sqlite_schema WHERE name = 'goose_db_version'`,
		auditTriggers:      []string{"audit_no_update", "audit_no_delete", "audit_sealed_once"},
		workingAuditTriggers: `SELECT name FROM sqlite_schema WHERE type = 'trigger' AND tbl_name = 'audit' AND sql LIKE '%BEGIN SELECT RAISE(ABORT%'
			AND replace(sql, 'WHEN OLD.sequence <> 0', '') NOT LIKE '%WHEN%' AND sql NOT LIKE '% AND %'`,
	}
}

// write commits everything that is waiting together, so that a burst shares one wait for the disk.
// A write that has joined the queue is seen through, so ctx plays no part.
func (e *sqlite) write(_ context.Context, statements []statement) error {
	own := &pendingWrite{statements, make(chan error, 1)}
	e.mu.Lock()
	e.waiting = append(e.waiting, own)
	e.mu.Unlock()
	select {
	case err := <-own.done:
		return err
	case e.committing <- struct{}{}:
	}
	defer func() { <-e.committing }()
	e.mu.Lock()
	group := e.waiting
	e.waiting = nil
	e.mu.Unlock()
	e.commitGroup(group)
	if e.commits++; e.commits%commitsPerCheckpoint == 0 && e.checkpointing.TryLock() {
		go e.checkpoint()
	}
	return <-own.done
}

// checkpoint moves the log into the file while commits go on. The file is synced and the log starts
// afresh only once all of it has been moved, so commits wait for the last few pages. If a checkpoint
// fails, the log just grows until the next.
func (e *sqlite) checkpoint() {
	defer e.checkpointing.Unlock()
	const move = `PRAGMA wal_checkpoint(PASSIVE)`
	e.reader.Exec(move)
	e.committing <- struct{}{}
	e.writer.Exec(move) // what was committed meanwhile
	<-e.committing
}

func (e *sqlite) commitGroup(group []*pendingWrite) {
	if len(group) == 0 {
		return
	}
	var all []statement
	for _, w := range group {
		all = append(all, w.statements...)
	}
	err := e.writer.commit(context.Background(), all, goOn)
	if err != nil && len(group) > 1 && !isBusy(err) { // one bad write must not fail the others
		for one := range slices.Chunk(group, 1) {
			e.commitGroup(one)
		}
		return
	}
	for _, w := range group {
		w.done <- err
	}
}

// isBusy is true if another program has the file, which each write would wait for in vain.
func isBusy(err error) bool {
	const busy = 5 // SQLITE_BUSY
	var coded interface{ Code() int }
	return errors.As(err, &coded) && coded.Code()&0xFF == busy
}

// The locks in memory are enough, since claim admits one gateway.
func (e *sqlite) tryLock(context.Context, string) error { return nil }

func (e *sqlite) unlock(string) {}

func (e *sqlite) claim(ctx context.Context) error {
	_, err := e.alone(ctx)
	if errors.Is(err, errInUse) {
		return fmt.Errorf("%w; replicas need PostgreSQL", err)
	}
	return err
}

func (e *sqlite) alone(ctx context.Context) (release func(), err error) {
	ctx, cancel := context.WithTimeout(ctx, claimWait)
	defer cancel()
	if _, err = e.owner.TryLockContext(ctx, 10*time.Millisecond); errors.Is(err, context.DeadlineExceeded) {
		err = errInUse
	}
	return func() { e.owner.Unlock() }, err
}

func (e *sqlite) scrub(ctx context.Context) error {
	if _, err := e.writer.ExecContext(ctx, `VACUUM`); err != nil {
		return err
	}
	var busy, frames, moved int
	err := e.writer.QueryRowContext(ctx, `PRAGMA wal_checkpoint(TRUNCATE)`).Scan(&busy, &frames, &moved)
	if busy != 0 {
		return errors.New("another program is reading it")
	}
	return err
}

func (e *sqlite) close() error {
	e.checkpointing.Lock()
	defer e.checkpointing.Unlock()
	return errors.Join(e.reader.Close(), e.writer.Close(), e.owner.Close())
}
