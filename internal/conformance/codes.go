package conformance

import (
	"path"
	"slices"
)

type codeSystemFile struct {
	URL      attribute `xml:"url"`
	Concepts []concept `xml:"concept"`
}

type concept struct {
	Code     attribute `xml:"code"`
	Display  attribute `xml:"display"`
	Concepts []concept `xml:"concept"`
}

const hl7Codes = "http://terminology.hl7.org/CodeSystem/"

// licensed are published with a few examples only, so a code that they lack may well be right.
var licensed = []string{
	nhsCodes + "pathways-dx-codes", nhsCodes + "pathways-sg-codes", nhsCodes + "pathways-sd-codes",
	nhsCodes + "pathways-pathway-codes", nhsCodes + "ampds-dispatch-codes",
}

// hl7Displays are those of FHIR R4 for the two systems whose codes a sender may word in its own way.
var hl7Displays = map[string]map[string]string{
	hl7Codes + "v3-LanguageAbilityMode": {
		"ESGN": "Expressed signed", "ESP": "Expressed spoken", "EWR": "Expressed written",
		"RSGN": "Received signed", "RSP": "Received spoken", "RWR": "Received written",
	},
	hl7Codes + "v3-LanguageAbilityProficiency": {"E": "Excellent", "F": "Fair", "G": "Good", "P": "Poor"},
}

func readCodeSystems(dir string) (map[string]map[string]string, error) {
	files, err := readFolder[codeSystemFile](dir)
	systems := map[string]map[string]string{}
	for system, displays := range hl7Displays {
		systems[system] = displays
	}
	for _, file := range files {
		displays := map[string]string{}
		for left := file.Concepts; len(left) > 0; left = slices.Concat(left[1:], left[0].Concepts) {
			displays[left[0].Code.Value] = left[0].Display.Value
		}
		systems[file.URL.Value] = displays
	}
	return systems, err
}

// checkCodes judges each coding below n whose system is known.
func (j *Judge) checkCodes(n *node) (results []Result) {
	for _, children := range n.children {
		for _, child := range children {
			results = append(results, j.checkCodes(child)...)
		}
	}
	system, code, display := n.get("system"), n.get("code"), n.get("display")
	if j.displays[system] == nil {
		return results
	}
	r := Result{Rule: Rule{CodeSystems, path.Base(system) + ": " + code}}
	switch official, known := j.displays[system][code]; {
	case display == "" || display == code && official != code:
		r.Found = "no display"
	case known && display != official:
		r.Found = display
	case !known && !slices.Contains(licensed, system):
		r.Found = "no such code"
	}
	return append(results, r)
}
