package fhir

import "strings"

// bundle checks the rules that tie an entry to its Bundle or to other entries,
// and reports each at the entry.
func (c *checker) bundle(bundle *Element) {
	var (
		history   = is("type", "history")(bundle)
		searchset = is("type", "searchset")(bundle)
		requests  = history || is("type", "batch", "transaction")(bundle)
		responses = history || is("type", "batch-response", "transaction-response")(bundle)
		whole     = c.index(bundle).whole
		isR4      = c.release == r4Release() // STU3 allows a request or response where R4 requires it
		seen      = map[[2]string]bool{}
	)
	for _, entry := range bundle.All("entry") {
		if entry.empty() {
			continue
		}
		if has("search")(entry) && !searchset {
			c.broken(entry, "bdl-2", "may have a search only in a searchset")
		}
		if present := has("request")(entry); present != requests && (present || isR4) {
			c.broken(entry, "bdl-3", "must have a request in a batch, transaction or history, and nowhere else")
		}
		if present := has("response")(entry); present != responses && (present || isR4) {
			c.broken(entry, "bdl-4", "must have a response in a batch-response, transaction-response or history, and nowhere else")
		}
		url := entry.Get("fullUrl")
		if url == "" {
			if whole {
				c.broken(entry, "", "must have a fullUrl in a message or document")
			}
			continue
		}
		version := [2]string{url, entry.Get("resource.meta.versionId")}
		if seen[version] && !history {
			c.broken(entry.Child("fullUrl"), "bdl-7", "repeats that of an earlier entry")
		}
		seen[version] = true
		c.fullURL(entry, url)
	}
}

func (c *checker) fullURL(entry *Element, url string) {
	e, resource, at := entry.Child("fullUrl"), entry.Child("resource"), parseAddress(url)
	switch {
	case !isAbsolute(url):
		c.broken(e, "", "must be an absolute URL")
	case strings.Contains(url, "/_history/"):
		c.broken(e, "bdl-8", "must not name a version")
	case strings.HasPrefix(url, "urn:uuid:") && checkFormat("uuid", url) != "":
		c.broken(e, "", "must have a UUID in lower case after urn:uuid:")
	case resource == nil || e.schema().resource(at.resourceType) == nil:
	case at.resourceType != resource.ResourceType || has("id")(resource) && at.id != resource.Get("id"):
		c.broken(e, "", "must end with the type and id of its resource")
	}
}

func startsWith(resourceType string) test {
	return func(bundle *Element) bool {
		first := bundle.Child("entry").Child("resource")
		return first != nil && first.ResourceType == resourceType
	}
}
