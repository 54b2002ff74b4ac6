package main

import (
	"bytes"
	"context"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	_ "modernc.org/sqlite"
)

// peakMemory is in bytes, or 0 on a system with no /proc.
func (r *replica) peakMemory() int {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", r.process.Process.Pid))
	found := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(status)
	if found == nil {
		return 0
	}
	kibibytes, _ := strconv.Atoi(string(found[1]))
	return kibibytes * 1024
}

// processorTime is the figure that a busy machine disturbs least. It is 0 on a system with no /proc.
func (r *replica) processorTime() time.Duration {
	const tick, userField = 10 * time.Millisecond, 11 // counted from the end of the program's name
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", r.process.Process.Pid))
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	if len(fields) < userField+2 {
		return 0
	}
	user, _ := strconv.Atoi(fields[userField])
	system, _ := strconv.Atoi(fields[userField+1])
	return time.Duration(user+system) * tick
}

// cacheIndexes puts a store's indexes where a long-running server has them. Some virtual machines
// give up their cache of files within seconds.
func cacheIndexes(ctx context.Context, dir string) error {
	db, err := openSQLite(dir)
	if err != nil {
		return err
	}
	defer db.Close()
	var counts string
	err = db.QueryRowContext(ctx, `SELECT group_concat(format('SELECT count(*) FROM "%w" INDEXED BY "%w"', tbl_name, name), ';')
		FROM sqlite_schema WHERE type = 'index' AND coalesce(sql, '') NOT LIKE '%WHERE%'`).Scan(&counts)
	if err == nil {
		_, err = db.ExecContext(ctx, counts)
	}
	return err
}

// openSQLite reaches a site's store as its administrator could, past the gateway.
func openSQLite(dir string) (*sql.DB, error) {
	return sql.Open("sqlite", filepath.Join(dir, "itkbars.db")+"?_pragma=busy_timeout(10000)")
}

// storeSize is that of the file once its write-ahead log, which is of a fixed size, has been moved in.
func storeSize(ctx context.Context, dir string) (size int64, _ error) {
	db, err := openSQLite(dir)
	if err != nil {
		return 0, err
	}
	defer db.Close()
	err = db.QueryRowContext(ctx, `SELECT page_count * page_size FROM pragma_page_count, pragma_page_size`).Scan(&size)
	return size, err
}
