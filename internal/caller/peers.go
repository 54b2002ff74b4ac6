package caller

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/config"
)

// barsPeer is a BaRS service that we can reach.
type barsPeer struct {
	config.Peer
	client *bars.Client

	checkFailed atomic.Bool  // the last check of its metadata got no answer
	nextCheck   atomic.Int64 // when it may be tried again, in Unix seconds
}

func (c *Callers) addPeers() error {
	if proxy := c.Config.Proxy; proxy != nil {
		apiKey, key, err := proxy.Credentials()
		if err != nil {
			return err
		}
		c.tokens = &bars.Tokens{URL: proxy.TokenURL, APIKey: apiKey, KeyID: proxy.KeyID, Key: key, HTTP: c.farSides[viaProxy].http, Now: c.Now}
	}
	for _, peer := range c.Config.Peers {
		if peer.BaRS != nil {
			c.barsPeers[peer.ODS] = c.newPeer(peer)
		}
	}
	return nil
}

func (c *Callers) newPeer(peer config.Peer) *barsPeer {
	own, limits := c.Config.Service, c.Config.Limits
	client := &bars.Client{
		URL: peer.BaRS.URL, Target: peer.ServiceID, ODS: own.ODS, Organisation: own.Name, Software: c.Software, Version: peer.BaRS.Version,
		MaxBytes: int(limits.MessageSize), MaxDepth: limits.Depth, MaxElements: limits.Elements,
		Attempts: 3, // a peer that is down costs the caller 300 ms before they can phone
	}
	if client.URL == "" {
		client.URL, client.Tokens, client.HTTP = c.Config.Proxy.URL, c.tokens, c.farSides[viaProxy].http
	} else {
		client.HTTP = c.farSides[peer.ODS].http
	}
	if peer.BaRS.Format == "xml" {
		client.Format = bars.XML
	}
	return &barsPeer{Peer: peer, client: client}
}

// peerOf returns the BaRS service of a case: a configured peer or, through the proxy, any other.
// The life of a call asks for none that cannot be reached.
func (c *Callers) peerOf(k *call.Case) *barsPeer {
	if peer := c.barsPeers[k.Peer]; peer != nil && peer.ServiceID == k.PeerServiceID {
		return peer
	}
	for _, peer := range c.Config.Peers {
		if peer.BaRS != nil && peer.ServiceID == k.PeerServiceID {
			return c.barsPeers[peer.ODS]
		}
	}
	return c.newPeer(config.Peer{ODS: "the other service", ServiceID: k.PeerServiceID, BaRS: &config.BaRSPeer{}})
}

// checkOffer refuses only if the peer says outright that it does not offer a use case. A check
// that fails or is slow stops nothing, and no request waits for one again until it has worked.
func (c *Callers) checkOffer(ctx context.Context, peer *barsPeer, useCase string) *call.Failure {
	if !peer.checkFailed.Load() {
		ctx, cancel := context.WithTimeout(ctx, c.Config.Timeouts.Check)
		defer cancel()
		offer, err := peer.client.Offer(ctx, useCase)
		if err == nil && !offer.Supported {
			return call.Fail(call.Declined, "not delivered: %s %s", peer.ODS, peer.objection(offer, useCase))
		}
		if err == nil {
			return nil
		}
		peer.checkFailed.Store(true)
		c.Telemetry.Log.Warn("cannot check a peer's metadata", "peer", peer.ODS, "error", err.Error())
	}
	if next, now := peer.nextCheck.Load(), c.Now().Unix(); now >= next && peer.nextCheck.CompareAndSwap(next, now+60) {
		go func() {
			ctx, cancel := context.WithTimeout(c.Life, 30*time.Second)
			defer cancel()
			_, err := peer.client.Supports(ctx, useCase)
			peer.checkFailed.Store(err != nil)
		}()
	}
	return nil
}

// Flush forgets what the peers' metadata said, so that the next request asks again.
func (c *Callers) Flush() {
	for _, peer := range c.barsPeers {
		peer.client.Flush()
		peer.checkFailed.Store(false)
		peer.nextCheck.Store(0)
	}
}
