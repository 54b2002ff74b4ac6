// Package fhir reads, builds, checks and writes FHIR R4 and STU3 resources, in
// XML and JSON, as one tree of [Element] values.
//
// The tree loses nothing: decimals and times stay as they were written, and ids
// and extensions on primitives, narrative and contained resources are kept.
// Reading is lenient. What the standard does not define stays in the tree, and
// [Validate] reports it; only what is malformed or ambiguous is refused.
// [CheckRules] goes deeper, into codes, references, invariants and profiles.
//
// Any number of goroutines may read or write out one tree, provided that none
// changes any part of it meanwhile.
package fhir

//go:generate go run -C ../tools/fhirgen . ../../fhir/tables
