// Package openid has an OpenID Connect provider say who someone is, by the code flow with PKCE.
//
// Nothing is kept between calls, and nothing is fetched until someone signs in. So the gateway
// starts without the provider, any replica can finish what another began, and new keys and
// secrets need no restart.
package openid

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"net/url"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/itkbars/itkbars/internal/config"
)

const (
	// AttemptLife is how long someone may spend at the provider.
	AttemptLife = 10 * time.Minute
	// clockSkew is how far the provider's clock may be behind ours.
	clockSkew = 2 * time.Minute
)

// ErrNoAttempt means that an answer is not to this browser's present attempt.
var ErrNoAttempt = errors.New("the sign-in was not begun in this browser, or took too long")

// An Attempt is what must be kept, in secret and with the browser, between Begin and Finish.
type Attempt struct {
	State, Nonce, Verifier string
	Began                  time.Time
}

// A Person is someone whom the provider has vouched for.
type Person struct {
	Subject, Name string
	Role          config.Role // as the roles claim gives it
}

// Check tests all that can be tested without signing in.
func Check(ctx context.Context, settings *config.OIDC) error {
	_, err := discover(ctx, settings)
	return err
}

// Begin returns the provider's page to send the browser to.
func Begin(ctx context.Context, settings *config.OIDC, now time.Time) (page string, a Attempt, err error) {
	p, err := discover(ctx, settings)
	if err != nil {
		return "", a, err
	}
	a = Attempt{State: rand.Text(), Nonce: rand.Text(), Verifier: oauth2.GenerateVerifier(), Began: now}
	// Desks are shared. If the provider's own session would do, anyone could undo a sign-out or the
	// idle limit with a click. Asking for max_age makes it say when the person proved themselves.
	return p.oauth.AuthCodeURL(a.State, oidc.Nonce(a.Nonce), oauth2.S256ChallengeOption(a.Verifier),
		oauth2.SetAuthURLParam("prompt", "login"), oauth2.SetAuthURLParam("max_age", "60")), a, nil
}

// Finish takes the query with which the browser came back. Its errors hold no secret or token.
func Finish(ctx context.Context, settings *config.OIDC, a Attempt, answer url.Values, now time.Time) (Person, error) {
	switch {
	case a.State == "" || subtle.ConstantTimeCompare([]byte(a.State), []byte(answer.Get("state"))) != 1 || now.Sub(a.Began) > AttemptLife:
		return Person{}, ErrNoAttempt
	case answer.Has("iss") && answer.Get("iss") != settings.Issuer: // RFC 9207
		return Person{}, errors.New("the answer is from another issuer")
	case answer.Has("error"):
		return Person{}, fmt.Errorf("the provider answered %.40q: %.200q", answer.Get("error"), answer.Get("error_description"))
	}
	p, err := discover(ctx, settings)
	if err != nil {
		return Person{}, err
	}
	ctx = oidc.ClientContext(ctx, p.client)
	tokens, err := p.oauth.Exchange(ctx, answer.Get("code"), oauth2.VerifierOption(a.Verifier))
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		return Person{}, fmt.Errorf("the token endpoint answered %d %.40q: %.200q", refusal.Response.StatusCode, refusal.ErrorCode, refusal.ErrorDescription)
	} else if err != nil {
		return Person{}, brief("the token endpoint", err)
	}
	id, err := p.verify(ctx, tokens, a, now)
	if err != nil {
		return Person{}, brief("the ID token", err)
	}
	return p.describe(ctx, id, tokens)
}

// verify adds the checks of OpenID Connect Core 3.1.3.7 that the library leaves to its caller.
func (p *provider) verify(ctx context.Context, tokens *oauth2.Token, a Attempt, now time.Time) (*oidc.IDToken, error) {
	raw, _ := tokens.Extra("id_token").(string)
	id, err := p.Verifier(&oidc.Config{ClientID: p.settings.ClientID, Now: func() time.Time { return now }}).Verify(ctx, raw)
	if err != nil {
		return nil, err
	}
	var more struct {
		Party    string   `json:"azp"`
		AuthTime *float64 `json:"auth_time"`
	}
	switch err := id.Claims(&more); {
	case err != nil:
		return nil, err
	case id.Nonce != a.Nonce:
		return nil, errors.New("its nonce is another sign-in's")
	case id.Subject == "":
		return nil, errors.New("it has no subject")
	case more.Party != p.settings.ClientID && (more.Party != "" || len(id.Audience) > 1):
		return nil, errors.New("it was issued to another client")
	case more.AuthTime == nil: // as it would be if someone had taken max_age out of the URL
		return nil, errors.New("it has no auth_time claim; have the provider add one")
	case time.Unix(int64(*more.AuthTime), 0).Before(a.Began.Add(-clockSkew)):
		return nil, errors.New("the provider did not ask the person to sign in afresh, or its clock is slow")
	}
	return id, nil
}

// describe asks the UserInfo endpoint for what the ID token lacks, since a provider may give
// its claims in either.
func (p *provider) describe(ctx context.Context, id *oidc.IDToken, tokens *oauth2.Token) (Person, error) {
	var inToken claims
	if err := id.Claims(&inToken); err != nil {
		return Person{}, brief("the ID token", err)
	}
	s, sources := p.settings, claimSources{inToken}
	if (!inToken.has(s.NameClaim) || s.MapsRoles() && !inToken.has(s.RolesClaim)) && p.UserInfoEndpoint() != "" {
		var inInfo claims
		info, err := p.UserInfo(ctx, oauth2.StaticTokenSource(tokens))
		if err == nil {
			err = info.Claims(&inInfo)
		}
		if err != nil {
			return Person{}, brief("the UserInfo endpoint", err)
		}
		if info.Subject != id.Subject {
			return Person{}, errors.New("the UserInfo endpoint describes someone else")
		}
		sources = append(sources, inInfo)
	}
	name, err := sources.with(s.NameClaim).name(s.NameClaim)
	return Person{id.Subject, name, s.Role(sources.with(s.RolesClaim).values(s.RolesClaim))}, err
}

// brief cuts an error short, as the library's may quote a whole page.
func brief(place string, err error) error { return fmt.Errorf("%s: %.300s", place, err.Error()) }
