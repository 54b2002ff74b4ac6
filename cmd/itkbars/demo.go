package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/gateway"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

func newDemoCommand() *cobra.Command {
	var stay bool
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Send a request each way, and a validation, through the gateway between stand-ins",
		Long: "Start the real gateway between stand-ins for a CAD, a BaRS peer and a clinical assessment service (CAS).\n" +
			"Send an invented request each way, and have one validated.\n" +
			"It uses loopback and a temporary folder, and needs no configuration.",
		Example: "  itkbars demo\n  itkbars demo --stay",
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				return usageError{errors.New("demo takes no arguments")}
			}
			ctx, stop := untilSignal(cmd.Context())
			defer stop()
			d := &demo{out: cmd.OutOrStdout(), version: cmd.Root().Version}
			return d.run(ctx, stay)
		},
	}
	cmd.Flags().BoolVar(&stay, "stay", false, "keep running with some cases in the console, and print how to sign in")
	return cmd
}

const demoConfig = `service: {ods: RX9, name: Example Ambulance Service, service_id: "111111111", phone: "01632 960000"}
listen:
  itk:   {address: "127.0.0.1:0"}
  bars:  {address: "127.0.0.1:0"}
  admin: {address: "127.0.0.1:0", token_file: admin.token}
cad: {url: "%s/itk", use_cases: [a6t1, a6t2, a6t3, a4t1]}
peers:
  - {ods: AMB123, name: East Ambulance, service_id: "2222222222", bars: {url: "%[2]s"}}
  - {ods: CAS01, name: County CAS, service_id: "3333333333", bars: {url: "%[3]s", use_case: a4t1, breach: 20m}}
  - {ods: AMB456, name: North Ambulance, service_id: "4444444444", bars: {url: "%[4]s"}}
  - {ods: CAS02, name: City CAS, service_id: "5555555555", bars: {url: "%[5]s", use_case: a4t1, breach: 20m}}
`

const demoOperator = "demo"

type demo struct {
	out     io.Writer
	version string
	dir     string
	cad     simulate.CAD
	peer    simulate.Peer
	cas     simulate.Peer
	server  *server

	// These are for --stay.
	north, city simulate.Peer
	password    string
}

func (d *demo) run(ctx context.Context, stay bool) (err error) {
	if d.dir, err = os.MkdirTemp("", "itkbars-demo-"); err != nil {
		return err
	}
	defer os.RemoveAll(d.dir)
	d.cas.Prefix, d.north.Prefix, d.city.Prefix = "CAS", "NORTH", "CITY"
	var urls []any
	for _, standIn := range []http.Handler{&d.cad, &d.peer, &d.cas, &d.north, &d.city} {
		url, stop, err := serveOnLoopback(standIn)
		if err != nil {
			return err
		}
		defer stop()
		urls = append(urls, url)
	}
	if err := d.startGateway(ctx, fmt.Appendf(nil, demoConfig, urls...), stay); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, d.server.stop()) }()

	fmt.Fprintln(d.out, "The gateway is running between stand-ins for a CAD, a BaRS peer and a CAS. The patients are invented.")
	if err := d.cadToPeer(ctx); err != nil {
		return fmt.Errorf("CAD to BaRS: %w", err)
	}
	if err := d.peerToCAD(ctx); err != nil {
		return fmt.Errorf("BaRS to CAD: %w", err)
	}
	if err := d.validation(ctx); err != nil {
		return fmt.Errorf("validation: %w", err)
	}
	if !stay {
		fmt.Fprintln(d.out, "\nEverything arrived. To open the console, or send your own: itkbars demo --stay")
		return nil
	}
	if err := d.printCommands(); err != nil {
		return err
	}
	return d.server.wait(ctx, nil)
}

func serveOnLoopback(handler http.Handler) (url string, stop func() error, err error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", nil, err
	}
	s := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second}
	go s.Serve(listener)
	return "http://" + listener.Addr().String(), s.Close, nil
}

func (d *demo) startGateway(ctx context.Context, settings []byte, stay bool) error {
	file := filepath.Join(d.dir, "itkbars.yaml")
	if err := os.WriteFile(file, settings, 0o600); err != nil {
		return err
	}
	cfg, err := config.Load(file)
	if err != nil {
		return err
	}
	if stay {
		if err := d.prepareConsole(ctx, cfg); err != nil {
			return fmt.Errorf("prepare the console: %w", err)
		}
	}
	d.server, err = startServer(ctx, gateway.Options{Config: cfg, Log: slog.New(slog.DiscardHandler), Version: d.version})
	return err
}

func (d *demo) prepareConsole(ctx context.Context, cfg *config.Config) error {
	operators, err := config.ReadOperators(cfg.Listen.Admin.OperatorsFile)
	if err != nil {
		return err
	}
	d.password = strings.ToLower(rand.Text()[:14])
	return errors.Join(operators.SetPassword(demoOperator, config.RoleOperator, d.password), d.addPastCalls(ctx, *cfg))
}

func (d *demo) itkURL() string { return d.server.ports["itk"].url + "/itk/AMB123" }

// newDemoRequest returns the sample under new ids, so that it opens a case of its own.
func newDemoRequest() *hl7v3.Request {
	r := sample.Request()
	r.ID = strings.ToUpper(uuid.NewString())
	r.Case.IDs[0].Extension = "DEMO-" + r.ID[:6]
	return r
}

func (d *demo) wrap(r *hl7v3.Request) ([]byte, error) {
	return itk.Request{Payload: r.XML(), From: "RX9", To: "AMB123", URL: d.itkURL(), Time: time.Now()}.SOAP()
}

func (d *demo) cadToPeer(ctx context.Context) error {
	request := newDemoRequest()
	body, err := d.wrap(request)
	if err != nil {
		return err
	}
	ack, err := itk.Client{URL: d.itkURL()}.Send(ctx, body)
	if err != nil {
		return err
	}
	d.report("CAD to BaRS peer", describeRequest(request), describeReferral(d.peer.Accepted()[0].Message), ack.Reference)
	return nil
}

// newReferral returns what the peer might send: a call that is in our area.
func (d *demo) newReferral() (*bars.Message, error) {
	r := newDemoRequest()
	r.Priority.Code, r.Disposition, r.Flags.SceneSafe = "R1", hl7v3.Code{}, hl7v3.Yes
	r.Case.Summary = "Collapsed in the kitchen. Not breathing; his daughter is giving CPR."
	r.Notes = []*hl7v3.Note{{Kind: hl7v3.NoteComplaint, Text: "Cardiac arrest"}}
	r.Authors[0].Organisation = sample.Organisation("AMB123", "East Ambulance")
	r.Recipients[0].Organisation = sample.Organisation("RX9", "Example Ambulance Service")
	options, err := d.server.cfg.Mapping()
	if err != nil {
		return nil, err
	}
	options.Sender = fhirmap.Service{} // it is the request's author, and not us
	bundle, _, err := fhirmap.ToBaRS(r, options)
	if err != nil {
		return nil, err
	}
	return bars.ReadMessage(bundle)
}

func (d *demo) peerToCAD(ctx context.Context) error {
	referral, err := d.newReferral()
	if err != nil {
		return err
	}
	client := &bars.Client{URL: d.server.ports["bars"].url, Target: "111111111", ODS: "AMB123", Organisation: "East Ambulance"}
	result, err := client.Send(ctx, bars.Request{
		RequestID: uuid.NewString(), CorrelationID: uuid.NewString(), Body: referral.Bundle.JSON(),
	})
	if err != nil {
		return err
	}
	if result.Answer == nil {
		return errors.New("the first answer was lost")
	}
	d.report("BaRS peer to CAD", describeReferral(referral), describeRequest(d.cad.Accepted()[0].Request), result.Answer.CaseReference())
	return nil
}

func (d *demo) report(title, sent, arrived, reference string) {
	fmt.Fprintf(d.out, "\n%s\n  sent      %s\n  arrived   %s\n  answer    case reference %s\n", title, sent, arrived, reference)
}

func describeRequest(r *hl7v3.Request) string {
	scene := map[hl7v3.Flag]string{hl7v3.Yes: "safe", hl7v3.No: "UNSAFE", hl7v3.Unknown: "unknown"}[r.Flags.SceneSafe]
	return describeCall("HL7 v3 in SOAP", r.Priority.Code, r.Complaint(), r.Postcode(), scene)
}

func describeReferral(m *bars.Message) string {
	priority, complaint, postcode, scene := "", "", "", "unknown"
	for _, coding := range m.CarePlan().All("activity.outcomeCodeableConcept.coding") {
		if strings.HasSuffix(coding.Get("system"), "/arp-priority-codes") {
			priority = coding.Get("code")
		}
	}
	for _, condition := range m.Resources("Condition") {
		complaint = condition.Get("code.text")
	}
	for _, location := range m.Resources("Location") {
		postcode = location.Get("address.postalCode")
	}
	for _, flag := range m.Resources("Flag") {
		if word := map[string]string{"S": "safe", "U": "UNSAFE"}[flag.Get("code.coding.code")]; word != "" &&
			flag.Get("category.coding.code") == "SS" {
			scene = word
		}
	}
	if m.Validation {
		breach, _ := time.Parse(time.RFC3339, m.ServiceRequest.Get("occurrencePeriod.end"))
		return fmt.Sprintf("FHIR validation request: priority %s, at %s, outcome due by %s", priority, postcode, breach.Local().Format("15:04"))
	}
	return describeCall("FHIR referral", priority, complaint, postcode, scene)
}

func describeCall(format, priority, complaint, postcode, scene string) string {
	return fmt.Sprintf("%-15s priority %s, %q, at %s, scene %s", format+":", priority, complaint, postcode, scene)
}

func (d *demo) printCommands() error {
	request, err := d.wrap(newDemoRequest())
	if err != nil {
		return err
	}
	referral, err := d.newReferral()
	if err != nil {
		return err
	}
	requestFile, referralFile := filepath.Join(d.dir, "request.xml"), filepath.Join(d.dir, "referral.json")
	err = errors.Join(os.WriteFile(requestFile, request, 0o600), os.WriteFile(referralFile, referral.Bundle.JSON(), 0o600))
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(d.out, `
Try these in another terminal. A second try is a repeat, and opens no second case.

  curl -sS -H 'Content-Type: text/xml' --data-binary '@%s' '%s'

  curl -sS -H 'Content-Type: application/fhir+json' -H 'X-Request-Id: %s' -H 'X-Correlation-Id: %s' --data-binary '@%s' '%s/$process-message'

  curl -sS -H 'Authorization: Bearer %s' '%s/api/cases/CAD-0001'

The console has these cases and some earlier ones. Sign in:

  address   %[8]s
  name      %[9]s
  password  %[10]s

Ctrl-C stops the demo and deletes its files.
`, requestFile, d.itkURL(), uuid.NewString(), uuid.NewString(), referralFile, d.server.ports["bars"].url,
		d.server.token, d.server.ports["admin"].url, demoOperator, d.password)
	return err
}
