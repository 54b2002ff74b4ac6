package narrate

import (
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/words"
)

// This file is the one rule for whether a scene is safe.

var (
	unsafeWords = words.MustCompile(`\b(unsafe|(not|isn.?t|no longer) (yet |currently )?safe|dangerous)\b`)
	harmWords   = words.MustCompile(`\b(knife|knives|machete|weapons?|guns?|firearms?|armed|violent|aggressive|threatening (staff|the|to|me|us|him|her))\b`)
	sceneWords  = words.MustCompile(`\bscene\b`)
)

// DoubtsScene reports whether a text calls something unsafe, or tells of a weapon or violence.
func DoubtsScene(text string) bool {
	return unsafeWords.AffirmedIn(text) || harmWords.AffirmedIn(text)
}

// IsSceneCoding reports whether a coding is from any release of the scene safety codes.
func IsSceneCoding(e *fhir.Element) bool {
	return strings.HasPrefix(fhirx.LastSegment(e.Get("system")), "scene-safety")
}

// IsSceneFlag goes by the category, by the code, or by words that call the scene unsafe.
func IsSceneFlag(flag *fhir.Element) bool {
	if fhirx.FindCoding(flag, "category.coding", "SS") != nil || slices.ContainsFunc(flag.All("code.coding"), IsSceneCoding) {
		return true
	}
	said := strings.Join(Wordings(flag.Child("code")), ". ")
	return slices.ContainsFunc(Wordings(flag.Child("category")), sceneWords.In) ||
		fhirx.FindCoding(flag, "category.coding", "API") == nil && sceneWords.In(said) && unsafeWords.AffirmedIn(said)
}

// A Scene is what one Flag says of it.
type Scene struct {
	Safe    hl7v3.Flag
	By      *fhir.Element   // the coding that decided; nil if none did
	Unknown []*fhir.Element // codings that are in no release of the codes
}

// ReadScene returns No if any coding says unsafe or, short of a code for safe, the words do.
// It returns Yes only for that code, alone and undisputed. Words never make a scene safe.
func ReadScene(flag *fhir.Element) (s Scene) {
	codings, said, codedSafe := flag.All("code.coding"), strings.Join(Wordings(flag.Child("code")), ". "), false
	for _, e := range codings {
		code, ours := strings.ToUpper(fhirx.Value(e.Child("code"))), IsSceneCoding(e) || e.Get("system") == ""
		switch code {
		case "U":
			return Scene{hl7v3.No, e, s.Unknown}
		case "UNK":
			s.By = e
		case "S":
			if codedSafe = true; ours && len(codings) == 1 && !unsafeWords.In(said) {
				s.Safe, s.By = hl7v3.Yes, e
			}
		default:
			// An earlier code system had U and one more letter for each kind of danger.
			if s.Unknown = append(s.Unknown, e); ours && len(code) == 2 && code[0] == 'U' || code == "UNSAFE" {
				return Scene{hl7v3.No, e, s.Unknown}
			}
		}
	}
	if !codedSafe && unsafeWords.AffirmedIn(said) {
		s.Safe, s.By = hl7v3.No, nil
	}
	return s
}

// Wordings returns each way in which a primitive, a coding or a concept says in words what it is.
func Wordings(e *fhir.Element) (texts []string) {
	if text := fhirx.Value(e); text != "" {
		return []string{WithoutTag(text)}
	}
	if e != nil {
		for _, child := range e.Children {
			if child.Name == "coding" || child.Name == "display" || child.Name == "text" {
				texts = append(texts, Wordings(child)...)
			}
		}
	}
	return texts
}
