package gateway

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/config"
)

// barsPeer is a BaRS service that we can reach.
type barsPeer struct {
	config.Peer
	client *bars.Client

	checkFailed atomic.Bool  // the last check of its metadata got no answer
	nextCheck   atomic.Int64 // when it may be tried again, in Unix seconds
}

func (g *Gateway) addPeers() error {
	if proxy := g.config.Proxy; proxy != nil {
		apiKey, key, err := proxy.Credentials()
		if err != nil {
			return err
		}
		g.tokens = &bars.Tokens{URL: proxy.TokenURL, APIKey: apiKey, KeyID: proxy.KeyID, Key: key, HTTP: g.farSides[viaProxy].http, Now: g.now}
	}
	for _, peer := range g.config.Peers {
		if peer.BaRS != nil {
			g.barsPeers[peer.ODS] = g.newPeer(peer)
			g.capabilities.Requested = append(g.capabilities.Requested, peer.BaRS.UseCase)
		}
	}
	return nil
}

func (g *Gateway) newPeer(peer config.Peer) *barsPeer {
	own, limits := g.config.Service, g.config.Limits
	client := &bars.Client{
		URL: peer.BaRS.URL, Target: peer.ServiceID, ODS: own.ODS, Organisation: own.Name, Software: g.capabilities.Software,
		MaxBytes: int(limits.MessageSize), MaxDepth: limits.Depth, MaxElements: limits.Elements,
		Attempts: 3, // a peer that is down costs the caller 300 ms before they can phone
	}
	if client.URL == "" {
		client.URL, client.Tokens, client.HTTP = g.config.Proxy.URL, g.tokens, g.farSides[viaProxy].http
	} else {
		client.HTTP = g.farSides[peer.ODS].http
	}
	if peer.BaRS.Format == "xml" {
		client.Format = bars.XML
	}
	return &barsPeer{Peer: peer, client: client}
}

// peerByServiceID returns a configured peer or, through the proxy, any service.
func (g *Gateway) peerByServiceID(id string) (*barsPeer, *failure) {
	for _, peer := range g.config.Peers {
		if peer.BaRS != nil && peer.ServiceID == id {
			return g.barsPeers[peer.ODS], nil
		}
	}
	if g.config.Proxy == nil || id == "" {
		return nil, fail(conflict, "there is no way to reach the other service: it is not among the peers, and no proxy is configured")
	}
	return g.newPeer(config.Peer{ODS: "the other service", ServiceID: id, BaRS: &config.BaRSPeer{}}), nil
}

// checkOffer refuses only if the peer says outright that it does not offer a use case. A check
// that fails or is slow stops nothing, and no request waits for one again until it has worked.
func (g *Gateway) checkOffer(ctx context.Context, peer *barsPeer, useCase string) error {
	if !peer.checkFailed.Load() {
		ctx, cancel := context.WithTimeout(ctx, g.config.Timeouts.Check)
		defer cancel()
		offered, err := peer.client.Supports(ctx, useCase)
		if err == nil && !offered {
			return fail(refused, "not delivered: %s does not support the use case %s", peer.ODS, useCase)
		}
		if err == nil {
			return nil
		}
		peer.checkFailed.Store(true)
		g.log.Warn("cannot check a peer's metadata", "peer", peer.ODS, "error", err.Error())
	}
	if next, now := peer.nextCheck.Load(), g.now().Unix(); now >= next && peer.nextCheck.CompareAndSwap(next, now+60) {
		go func() {
			ctx, cancel := context.WithTimeout(g.calls, 30*time.Second)
			defer cancel()
			_, err := peer.client.Supports(ctx, useCase)
			peer.checkFailed.Store(err != nil)
		}()
	}
	return nil
}

// FlushPeers forgets what the peers' metadata said, so that the next request asks again.
func (g *Gateway) FlushPeers() {
	for _, peer := range g.barsPeers {
		peer.client.Flush()
		peer.checkFailed.Store(false)
		peer.nextCheck.Store(0)
	}
}
