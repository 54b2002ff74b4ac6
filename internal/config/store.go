package config

import (
	"context"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/store"
)

// StoreSettings are the keys that go with store.
type StoreSettings struct {
	StoreKeyFile      string `yaml:"store_key_file"`
	StorePasswordFile string `yaml:"store_password_file"`
	RetentionDays     int    `yaml:"retention_days"` // 0 keeps every case
}

const longestRetentionDays = 36_500

// Retention is how long a case is kept after its last change, or 0 for ever.
func (s StoreSettings) Retention() time.Duration {
	return time.Duration(s.RetentionDays) * 24 * time.Hour
}

func (d *document) checkStore(c *Config) {
	switch postgres := store.IsPostgres(c.Store); {
	case !postgres && (strings.Contains(c.Store, "://") || strings.Contains(c.Store, "host=")):
		d.fail("store", "must be the path of an SQLite file, or a postgres:// URL")
	case !postgres && c.StorePasswordFile != "":
		d.fail("store_password_file", "is only for a postgres:// store")
	}
	if c.StoreKeyFile == "" && d.lines["store_key_file"] != 0 {
		d.fail("store_key_file", "is empty; leave it out for a store that is not encrypted")
	}
	if c.RetentionDays > longestRetentionDays {
		d.fail("retention_days", "must be at most %d; leave it out to keep every case", longestRetentionDays)
	}
}

func (c *Config) storePaths() []*string {
	paths := []*string{&c.StoreKeyFile, &c.StorePasswordFile}
	if !store.IsPostgres(c.Store) {
		paths = append(paths, &c.Store)
	}
	return paths
}

// StoreAccess returns what it takes to reach the store, without the key to its patient data.
func (c *Config) StoreAccess() (o store.Options, err error) {
	o.ODS = c.Service.ODS
	if c.StorePasswordFile != "" {
		o.Password, err = readSecret("store_password", c.StorePasswordFile, "")
	}
	return o, err
}

// OpenStore opens the store, with its key if it has one.
func (c *Config) OpenStore(ctx context.Context) (*store.Store, error) {
	return withStoreKey(ctx, c, store.Open)
}

// CheckStore says whether OpenStore would work, and what it would change.
func (c *Config) CheckStore(ctx context.Context) (store.Pending, error) {
	return withStoreKey(ctx, c, store.Check)
}

// DamagedCases is [store.Damaged].
func (c *Config) DamagedCases(ctx context.Context) ([]string, error) {
	return withStoreKey(ctx, c, store.Damaged)
}

// OpenCases is [store.OpenCases].
func (c *Config) OpenCases(ctx context.Context, within time.Duration) ([]*call.Case, error) {
	o, err := c.StoreAccess()
	if err != nil {
		return nil, err
	}
	return store.OpenCases(ctx, c.Store, o, within)
}

// VerifyAudit is [store.Verify].
func (c *Config) VerifyAudit(ctx context.Context, earlier ...store.Head) (*store.Verdict, error) {
	return withStoreKey(ctx, c, func(ctx context.Context, location string, o store.Options) (*store.Verdict, error) {
		return store.Verify(ctx, location, o, earlier...)
	})
}

// Record is [store.Record], with the key if that can be read.
func (c *Config) Record(ctx context.Context, e store.Event) error {
	o, err := c.StoreAccess()
	if err != nil {
		return err
	}
	var unread error
	if c.StoreKeyFile != "" {
		o.Key, unread = readStoreKey("store_key_file", c.StoreKeyFile)
	}
	if err = store.Record(ctx, c.Store, o, e); errors.Is(err, store.ErrNeedsKey) && unread != nil {
		return unread
	}
	return err
}

// Rekey is [store.Rekey].
func (c *Config) Rekey(ctx context.Context, newKeyFile, actor string) (store.Rekeyed, error) {
	newKey, err := readStoreKey("the new key", newKeyFile)
	if err != nil {
		return store.Rekeyed{}, err
	}
	return withStoreKey(ctx, c, func(ctx context.Context, location string, o store.Options) (store.Rekeyed, error) {
		return store.Rekey(ctx, location, o, newKey, actor)
	})
}

// withStoreKey never creates a missing key file, since a key that nobody has kept a copy of makes
// every backup useless.
func withStoreKey[T any](ctx context.Context, c *Config, use func(context.Context, string, store.Options) (T, error)) (result T, _ error) {
	o, err := c.StoreAccess()
	if err == nil && c.StoreKeyFile != "" {
		o.Key, err = readStoreKey("store_key_file", c.StoreKeyFile)
	}
	if err != nil {
		return result, err
	}
	result, err = use(ctx, c.Store, o)
	switch {
	case errors.Is(err, store.ErrNeedsKey):
		err = fmt.Errorf("%w: set store_key_file", err)
	case errors.Is(err, store.ErrWrongKey):
		err = fmt.Errorf("%w than that in %s", err, c.StoreKeyFile)
	}
	return result, err
}

func readStoreKey(setting, file string) ([]byte, error) {
	text, err := readSecret("store_key", file, "")
	if err != nil {
		return nil, errors.New(strings.Replace(err.Error(), "store_key_file", setting, 1))
	}
	for _, decode := range []func(string) ([]byte, error){hex.DecodeString, base64.StdEncoding.DecodeString} {
		if key, err := decode(text); err == nil && len(key) == store.KeySize {
			return key, nil
		}
	}
	return nil, fmt.Errorf("%s: %s must hold %d random bytes in hex or base64, as `openssl rand -hex %[3]d` gives", setting, file, store.KeySize)
}
