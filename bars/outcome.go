package bars

import (
	"cmp"
	"errors"
	"regexp"
	"strings"

	"github.com/itkbars/itkbars/fhir"
)

// Outcome is what a validator's final response says.
type Outcome struct {
	// Priority is an ARP category, C1 to C4, or C5 if no ambulance is needed.
	Priority string
	// Upgraded means more urgent than was asked, which starts the clock again.
	Upgraded    bool
	Disposition string // a Pathways Dx code; optional
	Summary     string // of the consultation; required
	// AmbulanceRequestID cites a separate ITK ambulance request, if one was sent.
	AmbulanceRequestID string
	// AfterInterim says that an interim response went before.
	AfterInterim bool
}

var (
	categoryDisplays = map[string]string{
		"C1": "Cat1 Life Threatening",
		"C2": "Cat2 Emergency",
		"C3": "Cat3 Urgent",
		"C4": "Cat4 Less Urgent",
		"C5": "Non Ambulance",
	}
	dispositionDisplays = map[string]string{
		"dx010":  "Emergency Ambulance Response for Potential Cardiac Arrest (Category 1)",
		"dx0115": "Emergency Ambulance Response for Labour Complications (Category 2)",
		"dx0116": "Emergency Ambulance Response for Major Blood Loss",
		"dx0122": "Emergency Ambulance Response (Category 3)",
		"dx0128": "Non-emergency Ambulance Response (Category 4)",
		"dx016":  "Non-emergency Ambulance Response (Category 4)",
	}
	dxCode = regexp.MustCompile(`^(?i:Dx)\d{1,6}$`)
)

// DispositionDisplay returns the name of a Pathways Dx code, or "". The full list is licensed,
// so it knows only the ambulance codes that BaRS publishes.
func DispositionDisplay(dx string) string { return dispositionDisplays[fold(dx)] }

func (o *Outcome) check() error {
	switch {
	case o == nil || categoryDisplays[o.Priority] == "":
		return errors.New("a final response needs a priority: C1 to C4, or C5 if no ambulance is needed")
	case strings.TrimSpace(o.Summary) == "":
		return errors.New("a final response needs a summary")
	case o.Disposition != "" && !dxCode.MatchString(o.Disposition):
		return errors.New("the disposition must be a Dx code, such as Dx0116")
	}
	return nil
}

// conclude makes a draft response the final one. The validator's plan takes the
// place of the requester's, so that the message holds one priority.
func (m *Message) conclude(c StatusChange, encounter *fhir.Element) {
	o, stamp := c.Outcome, encounter.Get("meta.lastUpdated")
	m.Header.Set("definition", definitionURL+"response-validation-full")
	if o.AfterInterim {
		setReason(m.Header, "update", "Update")
	}
	m.ServiceRequest.Set("status", "completed")
	m.ServiceRequest.Set("meta.lastUpdated", stampAfter(c.Now, m.ServiceRequest))
	encounter.Set("period.end", dateTime(c.Now))

	earlier := m.CarePlan()
	plan := addEntry(m.Bundle, "urn:uuid:"+deriveID("validator's CarePlan", c.Seed), "CarePlan")
	plan.Set("id", deriveID("validator's CarePlan", c.Seed))
	plan.Set("meta.lastUpdated", stamp)
	plan.Set("meta.profile", ukProfile+"UKCore-CarePlan")
	plan.Set("status", "active")
	if o.Priority == "C5" {
		plan.Set("status", "completed")
	}
	plan.Set("intent", "plan")
	plan.Set("subject.reference", fullURL(m.Patient()))
	plan.Set("encounter.reference", fullURL(encounter))
	plan.Set("period.start", cmp.Or(earlier.Get("period.start"), dateTime(c.Now)))
	if o.Upgraded {
		plan.Set("period.start", dateTime(c.Now))
	}
	activity := plan.Add("activity")
	if o.Disposition != "" {
		dx := "Dx" + o.Disposition[2:]
		addCoding(activity.Add("outcomeCodeableConcept"), nhs+"CodeSystem/pathways-dx-codes", dx, cmp.Or(DispositionDisplay(dx), dx))
	}
	addCoding(activity.Add("outcomeCodeableConcept"), nhs+"CodeSystem/arp-priority-codes", o.Priority, categoryDisplays[o.Priority])
	activity.Add("outcomeCodeableConcept").Set("text", strings.TrimSpace(o.Summary))

	m.keepOnly(func(resource *fhir.Element) bool { return resource.ResourceType != "CarePlan" })
	m.ServiceRequest.Add("basedOn").Set("reference", fullURL(plan))

	if id := strings.TrimSpace(o.AmbulanceRequestID); id != "" {
		cited := m.addPlannedEncounter(Acceptance{Seed: "ambulance request " + c.Seed, Now: c.Now}, encounter)
		cited.Set("id", deriveID("ambulance request", c.Seed))
		cited.Set("status", "finished")
		cited.Set("identifier.system", systemITKRequest)
		cited.Set("identifier.value", id)
	}
}
