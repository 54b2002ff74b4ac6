package hl7v3

import "testing"

func TestNoticeLeadsTheComplaint(t *testing.T) {
	r := parseClean(t, fixture)
	r.LeadWith("CANCELLED BY SENDER")
	check(t, "complaint", parseClean(t, string(r.XML())).Complaint(), "CANCELLED BY SENDER. Head injury")

	r = parseClean(t, edited(t, `"PRC"`, `"SPN"`))
	r.LeadWith("CANCELLED BY SENDER")
	check(t, "notes", parseClean(t, string(r.XML())).Notes, []*Note{{"PRC", "CANCELLED BY SENDER"}, {"SPN", "Head injury"}})
}
