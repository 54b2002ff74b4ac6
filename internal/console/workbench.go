package console

import (
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/xmltree"
)

type workbenchPage struct {
	Source, Problem string
	Options         []field
	From, To        string
	Result          string
	Warnings        []finding.Finding
	Ledger          *ledger
	Screen          *convert.Screen
}

var formatNames = map[convert.Format]string{
	convert.BaRS: "BaRS", convert.V3: "HL7 v3", convert.ITK: "HL7 v3 in ITK", convert.SOAP: "HL7 v3 in SOAP", convert.UEC: "UEC Connect",
}

func workbenchOptions(r *http.Request) []field {
	to := field{Name: "to", Label: "Translate to", Choices: []choice{{"", "The other standard"}}}
	for _, target := range convert.Targets {
		to.Choices = append(to.Choices, choice{string(target), formatNames[target]})
	}
	useCase := field{Name: "use_case", Label: "BaRS use case"}
	for _, code := range strings.Fields("a6t1 a6t2 a6t3 a4t1 a4t2 a4t3 a4t4") {
		useCase.Choices = append(useCase.Choices, choice{code, bars.UseCaseDisplay(code)})
	}
	options := []field{to, {Name: "format", Label: "FHIR as", Choices: []choice{{"json", "JSON"}, {"xml", "XML"}}}, useCase}
	for i := range options {
		if options[i].Value = r.PostFormValue(options[i].Name); options[i].Shown() == "" {
			options[i].Value = options[i].Choices[0].Value
		}
	}
	return options
}

// workbench translates in memory. The message goes to no peer, store or log.
func (v *visit) workbench() error {
	page := workbenchPage{Options: workbenchOptions(v.r)}
	if v.r.Method != http.MethodPost {
		return render(v, http.StatusOK, "workbench", "Workbench", page)
	}
	data := []byte(v.r.PostFormValue("message"))
	// A file goes as it is, since only its bytes tell its encoding.
	if file, _, err := v.r.FormFile("file"); err == nil {
		defer file.Close()
		if data, err = io.ReadAll(file); err != nil {
			return err
		}
	}
	page.Source, _ = xmltree.Decode(data)

	options := convert.Options{To: convert.Format(page.Options[0].Value), XML: page.Options[1].Value == "xml", Mapping: v.g.Mapping()}
	options.Mapping.UseCase = page.Options[2].Value
	var result *convert.Result
	in, err := convert.Read(data, convert.Limits{})
	if strings.TrimSpace(page.Source) == "" {
		err = errors.New("there is no message: paste one, or choose a file")
	}
	if err == nil {
		result, err = in.Convert(options)
	}
	switch {
	case err != nil:
		page.Problem = err.Error()
		return render(v, http.StatusUnprocessableEntity, "workbench", "Workbench", page)
	case v.r.PostFormValue("step") == "download":
		attach(v.w, "translation", result.Body)
		return nil
	}
	page.From, page.To, page.Result = formatNames[in.Format], formatNames[result.Format], string(result.Body)
	page.Warnings, page.Ledger = result.Ledger.Warnings, newLedger(in, result)
	page.Screen, _ = result.Screen(options.Mapping) // a message with no HL7 v3 form has none
	return render(v, http.StatusOK, "workbench", "Workbench", page)
}
