package fhir

import "testing"

func TestPathsAgreeWithPath(t *testing.T) {
	bundle, path := buildBundle(2*longList), Paths()
	bundle.Add("type")
	bundle.Add("timestamp")
	for _, e := range append(bundle.All("entry.resource.code.coding"), bundle.Children...) {
		if got := path(e); got != e.Path() {
			t.Errorf("got %s, want %s", got, e.Path())
		}
	}
	if got := path(bundle.All("entry.fullUrl")[40]); got != "Bundle.entry[40].fullUrl" {
		t.Errorf("got %s", got)
	}
}

func BenchmarkPathsOf10000Entries(b *testing.B) {
	urls := buildBundle(10_000).All("entry.fullUrl")
	for b.Loop() {
		path := Paths()
		for _, url := range urls {
			path(url)
		}
	}
}
