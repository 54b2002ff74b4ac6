package hl7v3

import (
	"strings"
	"testing"

	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/internal/xsd"
)

// roleParts are the children that a role can have, and what each says.
var roleParts = map[string]struct {
	xml  string
	says func(*Role)
}{
	"addr":     {`<addr><city>Leeds</city></addr>`, func(r *Role) { r.Addresses = append(r.Addresses, &Address{Parts: parts("city", "Leeds")}) }},
	"code":     {`<code code="01" codeSystem="~.17.266" displayName="Desk"/>`, func(r *Role) { r.Code = code("01", "~.17.266", "Desk") }},
	"roleCode": {`<npfitlc:recipientRoleCode code="D1" codeSystem="~.17.339" displayName="Dispatcher"/>`, func(r *Role) { r.Code = code("D1", "~.17.339", "Dispatcher") }},
	"id":       {`<id root="~.18.24" extension="u7" assigningAuthorityName="Y99:W"/>`, func(r *Role) { r.IDs = append(r.IDs, &ID{expand("~.18.24"), "u7", "Y99:W"}) }},
	"telecom":  {`<telecom value="tel:01632960222"/>`, func(r *Role) { r.Telecoms = append(r.Telecoms, &Telecom{Value: "tel:01632960222"}) }},
	"EC":       {`<telecom use="MC EC" value="tel:07700900456"/>`, func(r *Role) { r.Telecoms = append(r.Telecoms, &Telecom{"tel:07700900456", "MC EC"}) }},
	"T":        {templateXML("ROLE"), func(*Role) {}},
	"person":   {entityXML("assignedPerson", "PSN", "<name>Kit Marsh</name>"), func(r *Role) { r.Name.Parts = parts("", "Kit Marsh") }},
	"relative": {entityXML("relationshipHolder", "PSN", "<name>Kit Marsh</name>"), func(r *Role) { r.Name.Parts = parts("", "Kit Marsh") }},
	"device": {entityXML("assignedAuthoringDevice", "DEV", "<manufacturerModelName>M9</manufacturerModelName><softwareName>Triage 4</softwareName>"),
		func(r *Role) { r.DeviceModel, r.Software = "M9", "Triage 4" }},
	"org":     {entityXML("representedOrganization", "ORG", `<id root="~.19.1" extension="Y99"/><name>W</name>`), func(r *Role) { r.Organisation = ods("Y99", "W") }},
	"nullOrg": {entityXML("representedOrganization", "ORG", `<id nullFlavor="UNK"/><name>W</name>`), func(r *Role) { r.Organisation.Name = "W" }},
	"trust": {entityXML("representedOrganization", "ORG", `<id root="~.19.1" extension="Y99"/><name>W</name>`+
		`<standardIndustryClassCode code="018" codeSystem="~.17.191" displayName="Ambulance Trust"/>`),
		func(r *Role) {
			r.Organisation = ods("Y99", "W")
			r.Organisation.Type = code("018", "~.17.191", "Ambulance Trust")
		}},
}

func templateXML(element string) string {
	return `<templateId root="~.18.2" extension="TEMPLATE#` + element + `"/>`
}

func entityXML(name, class, children string) string {
	return `<` + name + ` classCode="` + class + `" determinerCode="INSTANCE">` + children + templateXML(name) + `</` + name + `>`
}

// A roleCase is a role's element in a participation, with its children in the schema's order.
type roleCase struct{ slot, element, children string }

var (
	rolesOfRelease21 = []roleCase{
		{"author", "145200GB01.AssignedAuthor", "addr addr code id id telecom EC T person org"},
		{"author", "145208GB01.AssignedAuthor", "code id T org"},
		{"author", "145212GB02.Workgroup", "code id telecom EC T person org"},
		{"author", "145212GB02.Workgroup", "code id T org"},
		{"author", "145207GB01.AssignedAuthorDevice", "id id T device org"},
		{"informationRecipient", "145203GB03.IntendedRecipient", "addr telecom EC T trust"},
		{"informationRecipient", "145202GB02.IntendedRecipient", "addr id id roleCode telecom EC T person trust"},
		{"informationRecipient", "145202GB02.IntendedRecipient", "id T person org"},
		{"informationRecipient", "145204GB03.RecipientWorkgroup", "addr id roleCode telecom EC T person org"},
		{"informant", "145007UK03.RelatedEntity", "addr code telecom T relative"},
		{"informant", "145007UK03.RelatedEntity", "code T"},
		{"informant", "145210GB01.AssignedEntity", "addr code id id telecom EC T person org"},
		{"informant", "145210GB01.AssignedEntity", "id T person nullOrg"},
	}
	informantOfRelease3 = roleCase{"informant", "145007UK05.RelatedEntity", "addr code telecom EC T relative"}
	callBackOfRelease3  = roleCase{"callBackContact", "145212GB02.Workgroup", "code id telecom T person org"}
)

// build returns the fixture with this role in it, and what the role says.
func (c roleCase) build(t *testing.T) (doc string, want *Role) {
	template, name, _ := strings.Cut("COCD_TP"+c.element, ".")
	want = &Role{Template: template}
	class, attributes, lead, old := "ASSIGNED", `typeCode="PRCP"`, "", section(c.slot)
	if name == "RelatedEntity" {
		class = "PRS"
	}
	switch c.slot {
	case "author":
		attributes, want.Time = `typeCode="AUT" contextControlCode="OP"`, "20260314"
		lead = `<functionCode code="OA" codeSystem="~.17.178" displayName="Originating Author"/><time value="20260314"/>`
	case "informant":
		attributes = `typeCode="INF" contextControlCode="OP"`
	case "callBackContact":
		attributes, lead, want.Note = `typeCode="CALLBCK" contextControlCode="OP"`, "<noteText>Option 2</noteText>", "Option 2"
	}
	xml := `<` + c.slot + ` ` + attributes + `><npfitlc:contentId root="~.18.16" extension="TEMPLATE#ROLE"/>` + lead + `<TEMPLATE.ROLE classCode="` + class + `">`
	for child := range strings.FieldsSeq(c.children) {
		xml += roleParts[child].xml
		roleParts[child].says(want)
	}
	xml = strings.NewReplacer("TEMPLATE", template, "ROLE", name).Replace(xml + `</TEMPLATE.ROLE></` + c.slot + `>`)
	if old == "" {
		return edited(t, "</author>", "</author>"+xml), want
	}
	return edited(t, old, xml), want
}

func (c roleCase) in(r *Request) *Role {
	return map[string]*Role{"author": r.Authors[0], "informationRecipient": r.Recipients[0], "informant": r.Informant}[c.slot]
}

func TestEveryRoleOfRelease21IsReadAndWrittenInPlace(t *testing.T) {
	for _, c := range rolesOfRelease21 {
		t.Run(c.element, func(t *testing.T) {
			doc, want := c.build(t)
			r := parseClean(t, doc)
			check(t, "role", c.in(r), want)
			check(t, "written", parseClean(t, string(r.XML())), r)
		})
	}
}

func TestSecondCallerNumberGivesWayToThePreferredOne(t *testing.T) {
	doc, want := informantOfRelease3.build(t)
	want.Template = "COCD_TP145007UK03"
	r := parseClean(t, doc)
	check(t, "role", r.Informant, want)
	check(t, "written", parseClean(t, string(r.XML())).Informant.Telecoms, []*Telecom{{"tel:07700900456", "MC EC"}})
	check(t, "note", lastNote(t, r), "Caller contact: tel:01632960222")
}

func TestCallBackContactBecomesANote(t *testing.T) {
	doc, want := callBackOfRelease3.build(t)
	r := parseClean(t, doc)
	check(t, "role", r.CallBack, want)
	contains(t, lastNote(t, r), "Call-back contact: Kit Marsh, tel:01632960222, Option 2\n")
}

func TestRolesAgainstTheOfficialSchemas(t *testing.T) {
	testkit.CheckV3(t, []byte(fixtureFile))
	release3, err := xsd.Load(testkit.Reference(t, "iuc-3.0", "Schemas", "REPC_MT200001GB02.xsd"))
	if err != nil {
		t.Fatal(err)
	}
	defer release3.Close()
	for _, c := range rolesOfRelease21 {
		doc, _ := c.build(t)
		testkit.CheckV3(t, []byte(doc))
		testkit.CheckV3(t, parseClean(t, doc).XML())
	}
	for _, c := range []roleCase{informantOfRelease3, callBackOfRelease3} {
		doc, _ := c.build(t)
		check(t, c.element, release3.Validate([]byte(doc)), nil)
		testkit.CheckV3(t, parseClean(t, doc).XML())
	}
}
