package fhir

// form records how an element was written in its source. It lets the readers
// work without types, and the writers give back what the standard does not define.
type form uint16

const (
	inArray form = 1 << iota
	inNestedArray
	asNumber
	asBoolean
	asObject
	asExtras // only under the JSON key that begins with an underscore
	asAttribute
	asContent // XML text in place of a value attribute
	asXHTML
	withoutNamespace
	renamed     // its name was one that XML or JSON cannot write
	cleaned     // it held a character that XML cannot
	misaligned  // name and _name were arrays of different lengths
	repeatedKey // it stands for the second use of a JSON key
)

// flaw is something unlawful in an element's source that the tree no longer shows.
type flaw uint8

const (
	flawless flaw = iota
	flawEmpty
	flawNeedsArray
	flawNeedsSingle
	flawNestedArray
	flawNeedsString
	flawNeedsNumber
	flawNeedsBoolean
	flawNeedsPrimitive
	flawNeedsObject
	flawNeedsAttribute
	flawNeedsElement
	flawContent
	flawNamespace
	flawPadded
	flawCase
	flawMisaligned
	flawResourceForm
)

var flawMessages = [...]string{
	flawEmpty:          "is empty: give it a value or leave it out",
	flawNeedsArray:     "must be a JSON array",
	flawNeedsSingle:    "must not be a JSON array",
	flawNestedArray:    "must not be an array within an array",
	flawNeedsString:    "must be a JSON string",
	flawNeedsNumber:    "must be a JSON number",
	flawNeedsBoolean:   "must be a JSON boolean",
	flawNeedsPrimitive: "must not be a JSON object",
	flawNeedsObject:    "is no primitive, so its key must not begin with an underscore",
	flawNeedsAttribute: "must be an XML attribute",
	flawNeedsElement:   "must be an XML element, not an attribute",
	flawContent:        "must have its value in a value attribute, not as text",
	flawNamespace:      "is not in its proper XML namespace",
	flawPadded:         "has white space around its value",
	flawCase:           "must be true or false in lower case",
	flawMisaligned:     "has an array of extensions whose length differs from its array of values",
	flawResourceForm:   "must name its type with resourceType in JSON, and with an element in XML",
}

// flawOfJSON compares how a defined element was written with how it should be.
func flawOfJSON(e *Element, f *field) flaw {
	switch {
	case e.form&inNestedArray != 0:
		return flawNestedArray
	case e.form&misaligned != 0:
		return flawMisaligned
	case f.repeats && e.form&inArray == 0:
		return flawNeedsArray
	case !f.repeats && e.form&inArray != 0:
		return flawNeedsSingle
	case !f.typ.primitive() && e.form&asExtras != 0:
		return flawNeedsObject
	case !f.typ.primitive():
		return flawless
	case e.form&asObject != 0:
		return flawNeedsPrimitive
	case e.Value == "":
		return flawless
	}
	switch written := e.form & (asNumber | asBoolean); {
	case f.typ.kind == kindNumber && written != asNumber:
		return flawNeedsNumber
	case f.typ.kind == kindBoolean && written != asBoolean:
		return flawNeedsBoolean
	case f.typ.kind != kindNumber && f.typ.kind != kindBoolean && written != 0:
		return flawNeedsString
	}
	return flawless
}

// flawOfXML is the counterpart of flawOfJSON.
func flawOfXML(e *Element, f *field) flaw {
	switch {
	case e.form&withoutNamespace != 0:
		return flawNamespace
	case f.attribute && e.form&asAttribute == 0:
		return flawNeedsAttribute
	case !f.attribute && e.form&asAttribute != 0:
		return flawNeedsElement
	case f.typ.primitive() && e.form&asContent != 0:
		return flawContent
	}
	return flawless
}
