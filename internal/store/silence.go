package store

import (
	"cmp"
	"context"
	"database/sql/driver"
	"errors"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
)

// A connection can go silent while new ones work, as when a virtual IP moves or a firewall forgets
// it. Nothing reports that, so it is known only by the wait.

// patience is how long a connection may take to answer before it is taken for dead.
const patience = time.Second

var errSilent = errors.New("PostgreSQL has not answered in time")

// network is what a process has learnt about its way to PostgreSQL.
type network struct {
	silences   atomic.Int64             // a connection made before the latest is not used again
	passedOver atomic.Pointer[sync.Map] // addresses that the lock session tried before its own
}

// call runs try within a limit. If it has not called settle in good time, it is cut short and run
// once more, on a new connection. So try must settle before it does what cannot be repeated, and
// stop if that fails.
func (n *network) call(ctx context.Context, limit time.Duration, try func(ctx context.Context, settle func() error) error) error {
	for first := true; ; first = false {
		calling, cancel := context.WithTimeout(ctx, limit)
		wait := limit
		if first {
			wait = patience
		}
		impatience, settled := time.AfterFunc(wait, cancel), false
		err := try(calling, func() error {
			if settled = impatience.Stop(); !settled {
				return errSilent
			}
			return nil
		})
		impatience.Stop()
		silent := errors.Is(err, errSilent) || err != nil && calling.Err() != nil && ctx.Err() == nil
		cancel()
		if !silent {
			return err
		}
		n.silences.Add(1)
		if settled || !first {
			return errSilent
		}
	}
}

// connector makes the connections of a pool. They go where the lock session has gone, and do not
// each wait again for a host that is down.
func (n *network) connector(config *pgx.ConnConfig) driver.Connector {
	const born = "silences"
	stale := func(conn *pgx.Conn) bool { return conn.PgConn().CustomData()[born] != n.silences.Load() }
	pooled := config.Copy()
	// If new connections are silent too, a sender must not wait out the whole limit of a call.
	pooled.ConnectTimeout = min(cmp.Or(config.ConnectTimeout, 2*patience), 2*patience)
	pooled.DialFunc = func(ctx context.Context, kind, address string) (net.Conn, error) {
		if _, passed := n.passedOver.Load().Load(address); passed {
			return nil, errors.New("it was down, or a standby, when last tried")
		}
		return config.DialFunc(ctx, kind, address)
	}
	return stdlib.GetConnector(*pooled,
		stdlib.OptionAfterConnect(func(ctx context.Context, conn *pgx.Conn) error {
			conn.PgConn().CustomData()[born] = n.silences.Load()
			return requireDurability(ctx, conn)
		}),
		stdlib.OptionShouldPing(func(_ context.Context, p stdlib.ShouldPingParams) bool {
			return p.IdleDuration > time.Second && !stale(p.Conn)
		}),
		stdlib.OptionResetSession(func(ctx context.Context, conn *pgx.Conn) error {
			if !stale(conn) {
				return nil
			}
			conn.Close(ctx) // or the pool would first wait to free each prepared statement
			return driver.ErrBadConn
		}))
}

// lead makes the lock session's connection, trying every host.
func (n *network) lead(ctx context.Context, config *pgx.ConnConfig) (*pgx.Conn, error) {
	passed, last, leading := new(sync.Map), "", config.Copy()
	n.passedOver.Store(passed)
	leading.DialFunc = func(ctx context.Context, kind, address string) (net.Conn, error) {
		if address != last {
			passed.Store(last, true)
			passed.Delete(address)
			last = address
		}
		return config.DialFunc(ctx, kind, address)
	}
	return pgx.ConnectConfig(ctx, leading)
}
