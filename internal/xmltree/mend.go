package xmltree

import (
	"slices"
	"strings"

	"github.com/itkbars/itkbars/internal/finding"
)

// An element's source is forwarded, so what we let pass and other parsers would not is mended there too.

var (
	replacedChars    = finding.New(finding.Encoding, "", "characters that XML cannot hold were replaced")
	joinedSurrogates = finding.New(finding.Encoding, "", "a character was written as two surrogates; they were joined")
	strayInstruction = finding.New(finding.Invalid, "", "an XML declaration or a malformed processing instruction inside the document was left out")
)

// A mend puts other text in place of src[start:end].
type mend struct {
	start, end int
	text       string
}

func (p *parser) mend(m mend, why finding.Finding) {
	// An attribute's value may be read twice.
	if len(p.mends) == 0 || p.mends[len(p.mends)-1].end <= m.start {
		p.mends = append(p.mends, m)
	}
	if !slices.Contains(p.warnings, why) {
		p.warnings = append(p.warnings, why)
	}
}

func (p *parser) mendedSource() string {
	var text strings.Builder
	from := 0
	for _, m := range p.mends {
		text.WriteString(p.src[from:m.start])
		text.WriteString(m.text)
		from = m.end
	}
	return text.String() + p.src[from:]
}

// skipInstruction reads on from "<?". Only one inside the root is ever forwarded.
func (p *parser) skipInstruction(inRoot bool) {
	start := p.pos - len("<?")
	target := p.name()
	rest := p.until("?>", "a processing instruction")
	wellFormed := !strings.EqualFold(target, "xml") && !strings.Contains(target, ":") && (rest == "" || rest[0] <= ' ')
	if wellFormed || !inRoot {
		return
	}
	m := mend{start: start, end: p.pos}
	if before := p.src[start-1]; before == ']' || before == '\r' {
		m.text = "<!---->" // or the text on each side could join as "]]>" or as one line break
	}
	p.mend(m, strayInstruction)
}
