package main

import (
	"cmp"
	"slices"
	"strings"

	annotations "github.com/google/fhir/go/proto/google/fhir/proto/annotations_go_proto"
	codes "github.com/google/fhir/go/proto/google/fhir/proto/r4/core/codes_go_proto"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// A table of rules has a line for each element that has one:
//
//	Patient.gender codes male female other unknown
//	Flag.encounter targets Encounter
//	Condition.clinicalStatus concept SYSTEM active recurrence ...

// addRule records an element's required code list, or the types that it may refer to.
func (t table) addRule(path string, f protoreflect.FieldDescriptor) {
	targets := proto.GetExtension(f.Options(), annotations.E_ValidReferenceType).([]string)
	if len(targets) > 0 && !slices.Contains(targets, "Resource") {
		t.rules[path] = "targets " + strings.Join(slices.Compact(slices.Sorted(slices.Values(targets))), " ")
	}
	// A list with no end, such as that of media types, is a string and no enum.
	if value := f.Message().Fields().ByName("value"); isCode(f.Message()) && value.Enum() != nil {
		t.rules[path] = "codes " + codeList(value.Enum())
	}
}

// bindConcepts adds the required lists of R4's CodeableConcepts in the resources
// that BaRS uses. The descriptors have the lists, but do not tie them to the elements.
func (t table) bindConcepts() {
	for path, list := range map[string]protoreflect.Enum{
		"AllergyIntolerance.clinicalStatus":     codes.AllergyIntoleranceClinicalStatusCode_ACTIVE,
		"AllergyIntolerance.verificationStatus": codes.AllergyIntoleranceVerificationStatusCode_CONFIRMED,
		"Condition.clinicalStatus":              codes.ConditionClinicalStatusCode_ACTIVE,
		"Condition.verificationStatus":          codes.ConditionVerificationStatusCode_CONFIRMED,
	} {
		system := proto.GetExtension(list.Descriptor().Options(), annotations.E_FhirCodeSystemUrl).(string)
		t.rules[path] = "concept " + system + " " + codeList(list.Descriptor())
	}
}

func codeList(enum protoreflect.EnumDescriptor) string {
	var list []string
	for i := range enum.Values().Len() {
		value := enum.Values().Get(i)
		if value.Number() == 0 { // stands for no value
			continue
		}
		original := proto.GetExtension(value.Options(), annotations.E_FhirOriginalCode).(string)
		list = append(list, cmp.Or(original, strings.ReplaceAll(strings.ToLower(string(value.Name())), "_", "-")))
	}
	return strings.Join(list, " ")
}
