// Package e2e holds tests that build the real binary and drive it over HTTP, between stand-ins
// on loopback. harness_test.go starts, stops and kills it; messages_test.go talks to it.
package e2e
