//go:build libxml2 && cgo

package xsd

/*
#cgo pkg-config: libxml-2.0
#include <stdlib.h>
#include <string.h>
#include <libxml/parser.h>
#include <libxml/xmlschemas.h>

enum { max_problems = 100 };
enum { valid, invalid, malformed, has_doctype };

typedef struct { int code, line; char *file, *message; } problem;
typedef struct { int count; problem list[max_problems]; } report;

static void collect(void *data, const xmlError *e) {
	report *r = data;
	if (e->level < XML_ERR_ERROR || r->count == max_problems) return;
	r->list[r->count++] = (problem){e->code, e->line, strdup(e->file ? e->file : ""), strdup(e->message ? e->message : "")};
}

// The error handler belongs to the thread, so each job sets and clears it within one call from Go.
static void report_to(report *r) {
	xmlSetStructuredErrorFunc(r, r ? (xmlStructuredErrorFunc)collect : NULL);
}

static void set_up(void) {
	xmlInitParser();
	xmlSetExternalEntityLoader(xmlNoNetExternalEntityLoader);
}

static xmlSchemaPtr load(const char *text, int size, report *r) {
	report_to(r);
	xmlSchemaParserCtxtPtr parser = xmlSchemaNewMemParserCtxt(text, size);
	xmlSchemaSetParserStructuredErrors(parser, (xmlStructuredErrorFunc)collect, r);
	xmlSchemaPtr schema = xmlSchemaParse(parser);
	xmlSchemaFreeParserCtxt(parser);
	report_to(NULL);
	return schema;
}

static int validate(xmlSchemaPtr schema, const char *text, int size, report *r) {
	int result = malformed;
	report_to(r);
	xmlDocPtr doc = xmlReadMemory(text, size, NULL, "UTF-8", XML_PARSE_NONET | XML_PARSE_IGNORE_ENC | XML_PARSE_BIG_LINES);
	if (doc && doc->intSubset) {
		result = has_doctype;
	} else if (doc && r->count == 0) {
		xmlSchemaValidCtxtPtr validator = xmlSchemaNewValidCtxt(schema);
		xmlSchemaSetValidStructuredErrors(validator, (xmlStructuredErrorFunc)collect, r);
		result = xmlSchemaValidateDoc(validator, doc) == 0 ? valid : invalid;
		xmlSchemaFreeValidCtxt(validator);
	}
	xmlFreeDoc(doc);
	report_to(NULL);
	return result;
}
*/
import "C"

import (
	"fmt"
	"math"
	"strings"
	"sync"
	"unsafe"

	"github.com/itkbars/itkbars/internal/finding"
)

// Available reports whether this build has libxml2.
const Available = true

func init() { C.set_up() }

// loading takes loads in turn: the first one fills libxml2's table of built-in types without a lock.
var loading sync.Mutex

// A Schema is a compiled set of schema files. It is safe for concurrent use.
type Schema struct {
	mu       sync.RWMutex
	compiled C.xmlSchemaPtr
}

// Load compiles schema files together, one for each target namespace, so that
// an envelope is checked with its payload. Close frees the result.
func Load(schemaFiles ...string) (*Schema, error) {
	text, err := importAll(schemaFiles)
	if err != nil {
		return nil, err
	}
	loading.Lock()
	defer loading.Unlock()
	var report C.report
	compiled := C.load(chars(text), C.int(len(text)), &report)
	problems := drain(&report)
	if compiled != nil {
		return &Schema{compiled: compiled}, nil
	}
	if len(problems) == 0 {
		return nil, fmt.Errorf("schema %s does not compile", strings.Join(schemaFiles, ", "))
	}
	first := problems[0]
	if first.file == "" {
		return nil, fmt.Errorf("schema %s: %s", strings.Join(schemaFiles, ", "), first.message)
	}
	return nil, fmt.Errorf("schema %s, line %d: %s", first.file, first.line, first.message)
}

// Validate returns the first 100 faults of a document, and none if it is
// valid. The document must be UTF-8, whatever its declaration says.
func (s *Schema) Validate(doc []byte) []finding.Finding {
	s.mu.RLock()
	defer s.mu.RUnlock()
	switch {
	case s.compiled == nil:
		return whole(finding.Invalid, "not checked, because the schema is closed")
	case len(doc) == 0:
		return whole(finding.Malformed, "is empty")
	case len(doc) > math.MaxInt32:
		return whole(finding.Limit, "is larger than libxml2 can read")
	}
	var report C.report
	result := C.validate(s.compiled, chars(doc), C.int(len(doc)), &report)
	problems := drain(&report)
	switch {
	case result == C.valid:
		return nil
	case result == C.has_doctype:
		return whole(finding.Malformed, "has a DOCTYPE, which is not allowed")
	case len(problems) == 0:
		return whole(finding.Invalid, "libxml2 could not check it")
	case result == C.malformed:
		return []finding.Finding{problems[0].malformed()}
	}
	findings := make([]finding.Finding, len(problems))
	for i, p := range problems {
		findings[i] = p.invalid()
	}
	return findings
}

// Close frees the schema, after any Validate that is running.
func (s *Schema) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	C.xmlSchemaFree(s.compiled)
	s.compiled = nil
}

func whole(kind, message string) []finding.Finding {
	return []finding.Finding{finding.New(kind, "document", message)}
}

func chars(b []byte) *C.char {
	return (*C.char)(unsafe.Pointer(unsafe.SliceData(b)))
}

// drain copies a report's problems and frees their strings.
func drain(report *C.report) []problem {
	var problems []problem
	for _, p := range report.list[:report.count] {
		problems = append(problems, problem{
			code:    int(p.code),
			line:    int(p.line),
			file:    C.GoString(p.file),
			message: strings.TrimSpace(C.GoString(p.message)),
		})
		C.free(unsafe.Pointer(p.file))
		C.free(unsafe.Pointer(p.message))
	}
	return problems
}
