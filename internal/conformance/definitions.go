package conformance

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
)

// attribute is a FHIR primitive in XML.
type attribute struct {
	Value string `xml:"value,attr"`
}

type definitionFile struct {
	URL   attribute `xml:"url"`
	Focus []struct {
		Code attribute `xml:"code"`
		Min  attribute `xml:"min"`
		Max  attribute `xml:"max"`
	} `xml:"focus"`
}

func readFolder[T definitionFile | codeSystemFile](dir string) ([]T, error) {
	files, _ := filepath.Glob(filepath.Join(dir, "*.xml"))
	if len(files) == 0 {
		return nil, fmt.Errorf("%s has no XML files", dir)
	}
	all := make([]T, len(files))
	for i, file := range files {
		data, err := os.ReadFile(file)
		if err == nil {
			// Some say that they are XML 1.1, which Go refuses, but use nothing of it.
			err = xml.Unmarshal(bytes.Replace(data, []byte(`version="1.1"`), []byte(`version="1.0"`), 1), &all[i])
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
	}
	return all, nil
}

type bounds struct{ least, most int }

// readDefinitions adds up the bounds of a type that is listed under several profiles.
func readDefinitions(dir string) (map[string]map[string]bounds, error) {
	files, err := readFolder[definitionFile](dir)
	definitions := map[string]map[string]bounds{}
	for _, file := range files {
		types := map[string]bounds{}
		for _, focus := range file.Focus {
			least, _ := strconv.Atoi(focus.Min.Value)
			most, unbounded := strconv.Atoi(focus.Max.Value)
			if unbounded != nil {
				most = math.MaxInt16
			}
			types[focus.Code.Value] = bounds{types[focus.Code.Value].least + least, types[focus.Code.Value].most + most}
		}
		definitions[file.URL.Value] = types
	}
	return definitions, err
}

// checkCounts holds each type of resource to its bounds. One that the definition does not list may not appear.
func (j *Judge) checkCounts(m *message) (results []Result) {
	if m.definition == "" {
		return nil
	}
	url := nhs + "MessageDefinition/bars-message-servicerequest-" + m.definition
	named := Result{Rule: Rule{Definitions, m.definition + ": its URL"}}
	if got := m.resources("MessageHeader")[0].get("definition"); got != url || j.definitions[url] == nil {
		named.Found = "another: " + got
	}
	counts := map[string]int{"Bundle": 1}
	for resourceType := range j.definitions[url] {
		counts[resourceType] += 0
	}
	for _, resourceType := range m.bundle.all("entry.resource.resourceType") {
		counts[resourceType.text]++
	}
	for resourceType, count := range counts {
		r := Result{Rule: Rule{Definitions, m.definition + ": " + resourceType}}
		if b := j.definitions[url][resourceType]; count < b.least || count > b.most {
			r.Found = strconv.Itoa(count)
		}
		results = append(results, r)
	}
	return append(results, named)
}
