// Package sample holds invented messages for the demo and for tests.
package sample

import "github.com/itkbars/itkbars/hl7v3"

// Request returns a complete, final R2 request from Y99001 to AMB123. Each
// call gives a fresh value.
func Request() *hl7v3.Request {
	const sent, authority = "20260314093015+0000", "Y99001:Wessenden NHS 111"
	return &hl7v3.Request{
		Stage: hl7v3.Code{Code: hl7v3.StageFinal, System: hl7v3.OIDSNOMED},
		Time:  sent,
		ID:    "5B1F6C52-8E0A-4D37-9A41-0C2E7D93B6F4",
		Authors: []*hl7v3.Role{{
			Time:         sent,
			Code:         hl7v3.Code{Code: "HA1", System: hl7v3.OIDJobRoleLocal, Display: "Health adviser"},
			IDs:          []*hl7v3.ID{{Root: hl7v3.OIDStaffUser, Extension: "555000111222"}},
			Telecoms:     []*hl7v3.Telecom{{Value: "tel:01632960111", Use: "WP"}},
			Name:         Name("Priya", "Lowther"),
			Organisation: Organisation("Y99001", "Wessenden NHS 111"),
		}},
		Recipients: []*hl7v3.Role{{Organisation: Organisation("AMB123", "East Ambulance")}},
		Flags:      hl7v3.Flags{Trauma: hl7v3.No, Fire: hl7v3.No, SceneSafe: hl7v3.No, Police: hl7v3.Unknown, Trapped: hl7v3.No},
		Case: hl7v3.Case{
			Start:   "20260314092640+0000",
			IDs:     []*hl7v3.ID{{Root: hl7v3.OIDCaseUnique, Extension: "WES-2603-0417", Authority: authority}},
			Summary: "Central chest pain for 40 minutes, spreading to the left arm.\nConscious and breathing.",
		},
		Informant: &hl7v3.Role{
			Code:     hl7v3.Code{Code: "43", System: hl7v3.OIDRelationship, Display: "Daughter"},
			Telecoms: []*hl7v3.Telecom{{Value: "tel:07700900123", Use: "EC"}},
			Name:     Name("Carys", "Thorne"),
		},
		Location: hl7v3.Location{
			IDs:     []*hl7v3.ID{{Root: hl7v3.OIDUPRN, Extension: "009990001234"}},
			Address: address("PHYS", &hl7v3.Part{Kind: "additionalLocator", Value: "X429157Y433804"}),
		},
		Patient: hl7v3.Patient{
			Addresses: []*hl7v3.Address{new(address("H"))},
			IDs:       []*hl7v3.ID{{Root: hl7v3.OIDNHSNumber, Extension: "9990000018"}},
			Telecoms:  []*hl7v3.Telecom{{Value: "tel:01134960123", Use: "H"}},
			Sex:       hl7v3.Code{Code: "1", System: hl7v3.OIDSex, Display: "Male"},
			BirthTime: "19540702",
			Names:     []*hl7v3.Name{new(Name("Edwin", "Thorne"))},
			Practice:  Organisation("Y99123", "Quillet Lane Surgery"),
		},
		Disposition: hl7v3.Code{Code: "Dx0112", System: hl7v3.OIDDisposition, Display: "Emergency ambulance for chest pain"},
		Notes: []*hl7v3.Note{
			{Kind: hl7v3.NoteComplaint, Text: "Chest pain"},
			{Kind: hl7v3.NotePatient, Text: "Large dog loose in the house"},
			{Kind: hl7v3.NoteAccess, Text: "Key safe by the back door"},
		},
		Priority: hl7v3.Code{Code: "R2", System: hl7v3.OIDPriority},
	}
}

// Name returns a name in two parts.
func Name(given, family string) hl7v3.Name {
	return hl7v3.Name{Parts: []*hl7v3.Part{{Kind: "given", Value: given}, {Kind: "family", Value: family}}}
}

// Organisation returns an organisation with an ODS code.
func Organisation(ods, name string) hl7v3.Organisation {
	return hl7v3.Organisation{ID: hl7v3.ID{Root: hl7v3.OIDOrganisation, Extension: ods}, Name: name}
}

func address(use string, more ...*hl7v3.Part) hl7v3.Address {
	return hl7v3.Address{Use: use, Parts: append([]*hl7v3.Part{
		{Kind: "streetAddressLine", Value: "14 Quillet Lane"},
		{Kind: "city", Value: "Leeds"},
		{Kind: "postalCode", Value: "LS99 1ZZ"},
	}, more...)}
}
