package config

import (
	"fmt"
	"reflect"
	"strings"
)

// Reload reads the file again. Whatever cannot change while a gateway runs stays as it is in c, and
// its key is returned if the file has changed it.
func (c *Config) Reload() (next *Config, needRestart []string, err error) {
	if next, err = Load(c.file); err != nil {
		return nil, nil, err
	}
	changed := &needRestart
	keep(changed, "service.ods", c.Service.ODS, &next.Service.ODS)
	if c.Listen.ITK != nil && next.Listen.ITK != nil {
		keep(changed, "listen.itk", c.Listen.ITK.Listener, &next.Listen.ITK.Listener)
	} else {
		keep(changed, "listen.itk", c.Listen.ITK, &next.Listen.ITK)
	}
	if c.Listen.BaRS != nil && next.Listen.BaRS != nil {
		keep(changed, "listen.bars", c.Listen.BaRS.Listener, &next.Listen.BaRS.Listener)
	} else {
		keep(changed, "listen.bars", c.Listen.BaRS, &next.Listen.BaRS)
	}
	if running, admin := c.Listen.Admin, next.Listen.Admin; running != nil && admin != nil {
		admin.fileToken = running.fileToken
		if token, _ := ReadToken(running.TokenFile); running.fileToken != "" && token != running.fileToken {
			needRestart = append(needRestart, "listen.admin.token_file")
		}
		keep(changed, "listen.admin.idle_limit", running.IdleLimit, &admin.IdleLimit)
		keep(changed, "listen.admin.wall_display_limit", running.WallLimit, &admin.WallLimit)
		keep(changed, "listen.admin.oidc", running.OIDC, &admin.OIDC)
	}
	keep(changed, "listen.admin", c.Listen.Admin, &next.Listen.Admin)
	keep(changed, "store", c.Store, &next.Store)
	keep(changed, "store_key_file", c.StoreKeyFile, &next.StoreKeyFile)
	keep(changed, "store_password_file", c.StorePasswordFile, &next.StorePasswordFile)
	keep(changed, "retention_days", c.RetentionDays, &next.RetentionDays)
	keep(changed, "timeouts", c.Timeouts, &next.Timeouts)
	keep(changed, "limits", c.Limits, &next.Limits)
	keep(changed, "log_level", c.LogLevel, &next.LogLevel)

	doc := &document{file: c.file, lines: next.lines}
	if doc.check(next); doc.err() != nil {
		return nil, nil, fmt.Errorf("the change to %s needs a restart, and the rest cannot go without it: %w", strings.Join(needRestart, ", "), doc.err())
	}
	// Whoever has just put a table in the wrong place must not be told that it is in use.
	if err := next.StrayTables(); err != nil {
		return nil, nil, err
	}
	return next, needRestart, nil
}

func keep[T any](changed *[]string, key string, running T, next *T) {
	if !reflect.DeepEqual(running, *next) {
		*changed, *next = append(*changed, key), running
	}
}
