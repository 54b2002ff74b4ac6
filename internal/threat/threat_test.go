package threat

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/itkbars/itkbars/mappings"
)

func TestSignsThatStand(t *testing.T) {
	for _, text := range []string{
		"no not breathing", "isn’t breathing", "not\nbreathing", "not moving or breathing", "Breathing? No", "C.P.R ongoing",
		"unsure if breathing", "not sure if she is choking", "cardiac arrest not ruled out", "PMH asthma, ?anaphylaxis",
		"Denies alcohol, unresponsive", "denies pain, not breathing", "no injury, choking", "no he is choking", "no injury unconscious",
		"fitting: no unconscious: yes", "choking no cough", "cardiac arrest not witnessed", "unconscious, CPR not started",
		"PMH dementia, choking", "hx: not breathing", "hx of choking 5 mins ago", "hx of MI, in cardiac arrest", "no PMH, cardiac arrest",
		"PMH nil, cardiac arrest", "cardiac hx, cardiac arrest", "PMH epilepsy, has had a seizure", "known epileptic, seizure",
		"10 min history of fitting", "unresponsive since yesterday", "cardiac arrest had stent last week", "cardiac arrest at 2015",
		"not breathing 2010", "discharged last week cardiac arrest", "choking, not cleared", "fitting, stopped, started again",
		"unconscious, came round then went again", "cardiac arrest, now awake", "anaphylaxis now resolved", "hasnt stopped fitting",
		"not breathing, bleeding has stopped", "fitting now stopped breathing", "asked if ok, unresponsive", "AMPDS 09E01",
		"passed out, snoring", "not waking and breathing normally", "hanging from tree", "unrepsonsive", "Arrest/ Peri Arrest",
		"if you could hurry he is not breathing", "does not seem to be breathing", "cant tell if hes breathing", "unable to find a pulse",
		"no pulse or breathing", "no injuries and unconscious", "he's not responding to me", "never regained consciousness",
		"CPR in progress, no DNACPR", "no response", "unconscious, trying to get him to come round", "choking, wife trying to get it cleared",
		"unconscious absent pulse", "unconscious, none of us can wake him", "previously well, cardiac arrest", "80 year old cardiac arrest",
		"3 yr old choking", "2 week old seizure", "known to be choking", "at risk adult hanging", "should be ok but fitting",
		"seizure yesterday and another one now", "anaphylaxis, prev anaphylaxis 2019", "went past unconscious man", "dog bite no pulse",
		"not just choking", "unconscious, wife now awake", "hx seizures, having one now", "unconcsoius", "anafalaxis",
		"fitting for ages", "fitted for 3 mins", "fitting with a high temp", "not responding to pain", "unresponsive to pain", "not waking for me",
		"found unresponsive tablets nearby", "not responding tablets everywhere", "found hanging up in the barn", "arrested for 5 mins",
		"not breathing from nose or mouth", "choking up blood",
		"mid seizure, bleeding now stopped", "fitting, shaking stopped", "hx epilepsy, fitting, stuck on toilet", "hx: found hanging by wife",
		"blood from wound wont stop", "pulled from deep water", "found in babys pool",
	} {
		if InText(mappings.Default(), text) == nil {
			t.Errorf("missed: %q", text)
		}
	}
}

func TestSignsThatAreSetAside(t *testing.T) {
	for _, text := range []string{
		"", "Denies chest pain, choking", "CPR not in progress", "Bitten by cat 1 hour ago", "Cardiac arrest, abated 2015",
		"cardiac arrest that abated in 2015", "not in cardiac arrest", "has not stopped breathing", "not currently fitting",
		"no fitting/choking", "no rash, choking or wheeze", "Choking - no", "anaphylaxis (2019)", "PMH - anaphylaxis",
		"PMH: asthma and anaphylaxis", "allergies: penicillin, anaphylaxis", "was unconscious last week", "stopped fitting",
		"ring back if drowsy, unresponsive or not breathing", "if he is not breathing call 999", "not having any breathing problems",
		"no chest pain or breathing difficulty", "snoring", "collapsed, no LOC", "pork chop burn", "breaching bail", "cooking burn",
		"NB: dog at address", "not injured and breathing normally", "no shortness of breath", "Pre-Triage Sieve, NOT noisy breathing, LOC",
		"not choking now", "no recent seizures", "seizure free for years", "Is the patient breathing? Breathing",
		"sickness, resting, requesting a visit", "cirrhosis", "contusions", "breathing fine just feels faint", "no airway compromise",
	} {
		if found := InText(mappings.Default(), text); found != nil {
			t.Errorf("false alarm: %q gave %q", text, found)
		}
	}
}

func TestTheSendersWordsAreQuoted(t *testing.T) {
	for text, want := range map[string][]string{
		"PMH: anaphylaxis. Pt UNCO, ?cardiac arest":     {"Pt UNCO", "?cardiac arest"},
		"not conscious not breathing":                   {"not conscious not breathing"},
		"Not Breathing (finding)":                       {"Not Breathing (finding)"},
		strings.Repeat("word ", 30) + "he has no pulse": {strings.Repeat("word ", 9) + "he has no pulse"},
	} {
		if got := InText(mappings.Default(), text); !slices.Equal(got, want) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestInCode(t *testing.T) {
	for want, codes := range map[bool][]string{
		true:  {"AP1P", "chom", "1023001", "09E01", "9-E-1", "9E1a", "11E01", "SD4212"},
		false: {"", "10A01", "09D01", "E1", "99E01", "SD4033", "SD42120", "419045004", "248573009"},
	} {
		for _, code := range codes {
			if InCode(mappings.Default(), code) != want {
				t.Errorf("%q: want %v", code, want)
			}
		}
	}
}

func TestInAnswers(t *testing.T) {
	const breathing, awake, noisy = "Is the patient breathing?", "Is the patient awake (conscious)?", "Is their breathing noisy?"
	for _, c := range []struct {
		answers []Answer
		want    []string
	}{
		{[]Answer{{breathing, "No"}}, []string{breathing + " No"}},
		{[]Answer{{breathing, "Unknown"}}, []string{breathing + " Unknown"}},
		{[]Answer{{breathing, "1023001"}, {breathing, "Not Breathing"}}, []string{"1023001", "Not Breathing"}},
		{[]Answer{{breathing, "Breathing"}, {awake, "Conscious"}, {"Is there pain on breathing?", "No"}, {"Is the pulse fast?", "No"}}, nil},
		{[]Answer{{breathing, "Only just"}}, []string{breathing + " Only just"}},
		{[]Answer{{breathing, "Don't think so"}}, []string{breathing + " Don't think so"}},
		{[]Answer{{"Is your son breathing?", "No"}, {"Can you feel a pulse?", "false"}}, []string{"Is your son breathing? No", "Can you feel a pulse? false"}},
		{[]Answer{{"Breathing", "absent"}}, []string{"Breathing: absent"}},
		{[]Answer{{"Breathing", "agonal"}}, []string{"agonal"}},
		{[]Answer{{breathing, "Yes"}, {breathing, "78064003"}, {breathing, "No problems"}, {awake, "No loss of consciousness"}}, nil},
		{[]Answer{{"Any difficulty breathing?", "No"}, {"Breathing problems", "false"}, {noisy, "No"}, {"Breathing noisy", "no"}}, nil},
		{[]Answer{{"Cardiac arrest", "false"}, {"Not breathing", "No"}, {"CPR", "Not in progress"}, {"89666000", "2667000"}}, nil},
		{[]Answer{{"Cardiac arrest", "true"}, {"Choking?", "Not sure"}}, []string{"Cardiac arrest: true", "Choking? Not sure"}},
		{[]Answer{{"Cardiac arrest", "Not witnessed"}}, []string{"Cardiac arrest: Not witnessed"}},
		{[]Answer{{"Choking?", "No, he is blue"}}, []string{"he is blue"}},
		{[]Answer{{"89666000", ""}, {"9-E-1", "true"}}, []string{"89666000", "9-E-1"}},
		{[]Answer{{"What is the nature of call??", "CHOM"}}, []string{"CHOM"}},
		{[]Answer{{"Past medical history", "anaphylaxis"}, {"Cardiac arrest", "2015"}}, nil},
		{[]Answer{{"History", "not breathing"}}, []string{"not breathing"}},
		{[]Answer{{awake, "419045004"}, {breathing, "248573009"}}, []string{"419045004", "248573009"}},
		{[]Answer{{awake, "Loss of consciousness"}, {breathing, "Noisy respiration"}}, []string{"Loss of consciousness", "Noisy respiration"}},
		{[]Answer{{awake, "No"}, {noisy, "Yes"}}, []string{awake + " No", noisy + " Yes"}},
		{[]Answer{{awake, "No"}, {noisy, "No"}}, nil},
		{[]Answer{{awake, "428913001"}, {awake, "No loss of consciousness"}, {breathing, "248573009"}}, nil},
	} {
		if got := InAnswers(mappings.Default(), c.answers).Words(); !slices.Equal(got, c.want) {
			t.Errorf("%q: got %q, want %q", c.answers, got, c.want)
		}
	}
}

func TestASitesOwnFindingsAreReadInText(t *testing.T) {
	dir := t.TempDir()
	file := "format: 1\nnature_of_call:\n  ZAPM: Pump alarm\nfindings:\n  LVAD off: Hanging basket\n"
	if err := os.WriteFile(filepath.Join(dir, "life-threat.yaml"), []byte(file), 0o600); err != nil {
		t.Fatal(err)
	}
	tables, err := mappings.Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]bool{
		"dizzy, ZAPM": true, "has pump alarm": true, "says LVAD off": true, "a hanging basket": true, "no pulse": true,
		"no pump alarm": false, "DROM": false,
	} {
		if got := InText(tables, text) != nil; got != want {
			t.Errorf("%q: got %v", text, got)
		}
	}
}

func FuzzInText(f *testing.F) {
	for _, c := range complaints(f, "tuned.tsv") {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		tables := mappings.Default()
		for _, words := range InText(tables, text) {
			if words == "" || len(words) > maxQuote || !strings.Contains(text, words) || utf8.ValidString(text) && !utf8.ValidString(words) {
				t.Errorf("%q is no short span of the text", words)
			}
		}
		if InText(tables, text+". Patient not breathing") == nil {
			t.Error("the text hides a sign in the next sentence")
		}
		question, value, _ := strings.Cut(text, " ")
		if InAnswers(tables, []Answer{{question, value}, {"Breathing?", "No"}}).Words() == nil {
			t.Error("one answer hides another")
		}
	})
}

// The long texts show that the time for a byte does not grow with the length.
func BenchmarkInText(b *testing.B) {
	const usual = "78yo male fell in kitchen, denies chest pain or LOC. PMH: AF, anaphylaxis. Now not breathing properly. "
	for _, c := range []struct{ name, text string }{
		{"complaint", usual},
		{"10kB", strings.Repeat(usual, 100)},
		{"1MB", strings.Repeat(usual, 10000)},
		{"1MB without a mark", strings.Repeat("not the choking now awake if ", 35000)},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.SetBytes(int64(len(c.text)))
			for b.Loop() {
				InText(mappings.Default(), c.text)
			}
		})
	}
}
