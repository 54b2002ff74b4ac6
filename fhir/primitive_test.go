package fhir

import "testing"

func TestFormats(t *testing.T) {
	for typeName, c := range map[string]struct{ good, bad []string }{
		"base64Binary": {[]string{"YQ==", "YWJj\n YQ=="}, []string{"YQ", "Y*=="}},
		"boolean":      {[]string{"true", "false"}, []string{"1", "TRUE"}},
		"code":         {[]string{"a", "a b"}, []string{" a", "a  b"}},
		"date":         {[]string{"2024", "2024-02", "2024-02-29"}, []string{"0000", "+024", "2024-13", "1900-02-29", "20240229"}},
		"dateTime": {
			[]string{"2024", "2016-12-31T23:59:60Z", "2024-01-01T00:00:00.1234567+14:00"},
			[]string{"2024-01-01T10:00:00", "2024-01-01T10:00Z", "2024-01-01T24:00:00Z", "2024-01T10:00:00Z", "2024-01-01T10:00:00+14:01"},
		},
		"decimal":     {[]string{"0", "-1.50", "1e-3"}, []string{"+1", ".5", "1.", "01", "NaN", "1e"}},
		"id":          {[]string{"a-B.1"}, []string{"a_b", "a\n"}},
		"instant":     {[]string{"2024-01-01T10:00:00-05:00"}, []string{"2024-01-01", "2024-04-31T10:00:00Z"}},
		"integer":     {[]string{"-2147483648"}, []string{"2147483648", "1.0", "+1", "01"}},
		"oid":         {[]string{"urn:oid:2.16.840"}, []string{"2.16.840", "urn:oid:2.016"}},
		"positiveInt": {[]string{"1"}, []string{"0"}},
		"string":      {[]string{" a\n"}, []string{" \n"}},
		"time":        {[]string{"23:59:59.5"}, []string{"10:00", "10:00:00Z"}},
		"unsignedInt": {[]string{"0"}, []string{"-1"}},
		"uri":         {[]string{"urn:a"}, []string{"a b"}},
		"uuid":        {[]string{"urn:uuid:c757873d-ec9a-4326-a141-556f43239520"}, []string{"c757873d-ec9a-4326-a141-556f43239520"}},
		"xhtml":       {[]string{`<div xmlns="http://www.w3.org/1999/xhtml">a</div>`}, []string{"a", "<div>a</div>"}},
	} {
		for _, value := range c.good {
			check(t, typeName+" "+value, checkFormat(typeName, value), "")
		}
		for _, value := range c.bad {
			if checkFormat(typeName, value) == "" {
				t.Errorf("%q passed as %s", value, typeName)
			}
		}
	}
}
