package caller

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/config"
)

// probe asks a peer what it takes. Each failure names the setting that would mend it.
func (p *barsPeer) probe(ctx context.Context) (doubt string, err error) {
	offer, err := p.client.Offer(ctx, p.BaRS.UseCase)
	switch {
	case err == nil && offer.Supported:
		return "", nil
	case err == nil:
		return "", fmt.Errorf("it %s; %s", p.objection(offer, p.BaRS.UseCase), p.offerRemedy(offer))
	}
	if _, err := p.client.Metadata(ctx); err != nil && !errors.Is(err, bars.NotImplemented) {
		return "", p.withRemedy(err)
	}
	if unknownToPeer(err) {
		return fmt.Sprintf("it answers, but has no message definitions for service %s; check its service_id", p.ServiceID), nil
	}
	return fmt.Sprintf("it answers, but does not say which use cases it supports, so requests go unchecked: %v", err), nil
}

// objection follows the peer's name, and says why it would take no request.
func (p *barsPeer) objection(offer bars.Offer, useCase string) string {
	switch {
	case offer.OtherCore:
		return "does not support version 1 of BaRS Core"
	case offer.OtherVersion != "":
		return fmt.Sprintf("takes version %s of the use case %s, not %s", offer.OtherVersion, useCase, cmp.Or(p.BaRS.Version, bars.DefaultVersion(useCase)))
	}
	return "does not support the use case " + useCase
}

func (p *barsPeer) offerRemedy(offer bars.Offer) string {
	switch {
	case offer.OtherVersion != "" && config.CanSendVersion(p.BaRS.UseCase, offer.OtherVersion):
		return "set its bars.version to " + offer.OtherVersion
	case offer.OtherCore, offer.OtherVersion != "":
		return "no setting mends that, so ask whether it has an endpoint for version 1"
	case len(offer.UseCases) > 0:
		return "it offers " + strings.Join(offer.UseCases, ", ") + ", so agree one with it and set its bars.use_case"
	}
	return "ask it to offer that, or check its service_id"
}

func (p *barsPeer) withRemedy(err error) error {
	var remedy string
	e, answered := errors.AsType[*bars.Error](err)
	switch {
	case errors.Is(err, bars.ErrSignIn):
		remedy = "the settings for signing in are proxy.token_url, key_id, the key and the API key"
	case !answered:
		return err
	case e.FromProxy() && e.Status == http.StatusNotFound:
		remedy = "the proxy has no endpoint for service " + p.ServiceID + ", so check its service_id, and that it is registered in this environment"
	case e.FromProxy() && (e.Status == http.StatusUnauthorized || e.Status == http.StatusForbidden):
		remedy = "the proxy refuses our token, so check that the API key is approved for BaRS at proxy.url"
	case e.Status == http.StatusNotFound && p.BaRS.URL != "":
		remedy = "check its bars.url, which must end before /metadata"
	case e.Status == http.StatusBadRequest:
		remedy = "it may not be service " + p.ServiceID + ", so check its service_id"
	default:
		return err
	}
	return fmt.Errorf("%w; %s", err, remedy)
}
