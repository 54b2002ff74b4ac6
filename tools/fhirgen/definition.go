package main

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// definition is what we read of a StructureDefinition, in XML or JSON.
type definition struct {
	URL          primitive `xml:"url"`
	Type         primitive `xml:"type"`
	Differential struct {
		Element []constraint `xml:"element"`
	} `xml:"differential"`
}

// constraint is what a profile says of one element.
type constraint struct {
	ID        string    `xml:"id,attr"`
	Min       primitive `xml:"min"`
	Max       primitive `xml:"max"`
	FixedURI  primitive `xml:"fixedUri"`
	FixedCode primitive `xml:"fixedCode"`
	Type      []struct {
		Code          primitive   `xml:"code"`
		Profile       []primitive `xml:"profile"`
		TargetProfile []primitive `xml:"targetProfile"`
	} `xml:"type"`
}

type primitive string

func (p *primitive) UnmarshalXML(d *xml.Decoder, start xml.StartElement) error {
	for _, attr := range start.Attr {
		if attr.Name.Local == "value" {
			*p = primitive(attr.Value)
		}
	}
	return d.Skip()
}

func (p *primitive) UnmarshalJSON(data []byte) error {
	*p = primitive(strings.Trim(string(data), `"`))
	return nil
}

func readDefinition(file string) (d definition, err error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return d, err
	}
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	// A later release of a profile must not lose a rule in silence.
	for _, name := range regexp.MustCompile(`["<]((?:fixed|pattern)[A-Z]\w+)`).FindAllSubmatch(data, -1) {
		if name := string(name[1]); name != "fixedUri" && name != "fixedCode" {
			return d, fmt.Errorf("%s is not supported", name)
		}
	}
	if filepath.Ext(file) == ".xml" {
		err = xml.Unmarshal(data, &d)
	} else {
		err = json.Unmarshal(data, &d)
	}
	return d, err
}
