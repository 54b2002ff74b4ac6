package xmltree

import (
	"maps"
	"slices"
)

// The fuzz target is outside the package, since its judge imports this one.

func Seeds() []string {
	return slices.AppendSeq(slices.AppendSeq([]string{document}, maps.Keys(refusals)), maps.Keys(mended))
}

func (n *Node) Unindented() []byte { return n.write(nil, 0, false) }
