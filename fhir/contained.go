package fhir

// contained checks the resources that a resource holds within itself.
func (c *checker) contained(resource *Element) {
	held := resource.All("contained")
	if len(held) == 0 || resource.Name == "contained" {
		return
	}
	used, seen := localLinks(resource, map[string]bool{}), map[string]bool{}
	for _, e := range held {
		if e.ResourceType == "" {
			continue
		}
		id := e.Get("id")
		if has("contained")(e) {
			c.broken(e, "dom-2", "must not contain resources of its own")
		}
		if (id == "" || !used["#"+id]) && !localLinks(e, map[string]bool{})["#"] {
			c.broken(e, "dom-3", "must be referred to by its container, or refer to it")
		}
		if has("versionId", "lastUpdated")(e.Child("meta")) {
			c.broken(e, "dom-4", "must have no meta.versionId or meta.lastUpdated")
		}
		if c.release == r4Release() && has("security")(e.Child("meta")) {
			c.broken(e, "dom-5", "must have no security label")
		}
		if id != "" && seen[id] {
			c.broken(e, "", "has the id of an earlier contained resource")
		}
		seen[id] = true
	}
}

// localLinks adds to links each value below e that begins with #. A URI or a
// canonical may name a contained resource, as a Reference does.
func localLinks(e *Element, links map[string]bool) map[string]bool {
	for _, child := range e.Children {
		if child.Value != "" && child.Value[0] == '#' && (child.Name == "reference" || child.Type() != "string") {
			links[child.Value] = true
		}
		localLinks(child, links)
	}
	return links
}
