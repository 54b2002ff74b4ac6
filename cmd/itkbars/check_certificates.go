package main

import (
	"errors"
	"time"

	"github.com/itkbars/itkbars/internal/certs"
)

// expiryNotice is how long before its end a certificate earns a warning.
const expiryNotice = 30 * 24 * time.Hour

func checkCertificates(files certs.Files, now time.Time) (verdicts []verdict) {
	set, err := certs.Open(files)
	if err != nil {
		return []verdict{{what: files.Section, err: err}}
	}
	for _, period := range set.Validities() {
		until := period.Until.UTC().Format("2006-01-02 15:04 MST")
		v := verdict{what: files.Section + " " + period.Part, fine: "valid until " + until}
		switch {
		case now.After(period.Until):
			v.err = errors.New("expired on " + until)
		case now.Before(period.From):
			v.err = errors.New("is not valid yet; check the clock")
		case period.Part != "crl" && period.Until.Sub(now) < expiryNotice: // a list often lasts only days
			v.doubt = "expires soon, on " + until
		}
		verdicts = append(verdicts, v)
	}
	if doubt := set.ChainDoubt(); doubt != "" {
		verdicts = append(verdicts, verdict{what: files.Section + " cert", doubt: doubt})
	}
	if files.LegacyCiphers {
		verdicts = append(verdicts, verdict{what: files.Section + ".legacy_ciphers",
			doubt: "old ciphers are allowed, so a key that is stolen later may open recorded traffic; turn this off once the other end has newer ones"})
	}
	return verdicts
}
