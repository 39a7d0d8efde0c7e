package web

import (
	"strings"

	"github.com/stressbench/stressbench/internal/input"
	"github.com/stressbench/stressbench/internal/planning"
	"github.com/stressbench/stressbench/internal/table"
)

// The planner's fields have the names and the defaults of the commands' flags.

// question reads its fields, and returns what answers it for some boards.
type question func(*form) func(planning.Source) (planning.Answer, error)

var questions = map[string]question{
	"plan": askPlan, "solve": askSolve, "design": askDesign, "risks": askRisks, "shown": askShown, "success-run": askSuccessRun, "classes": askClasses,
}

func readSource(f *form) planning.Source {
	source := planning.Source{
		Use: field(f, "use-temp", "25", planning.ParseUse), Boards: f.texts("board"),
		MTBFH: field(f, "mtbf", "", planning.ParseHours), EaEV: optionalField(f, "ea", planning.ParseNumber),
		SelfHeatK: field(f, "self-heat", "", planning.ParseNumber), DesignLimitC: optionalField(f, "design-limit", planning.ParseTemp),
		Table:    table.Options{Sheet: f.text("sheet"), Encoding: f.text("encoding"), Decimal: f.text("decimal")},
		Energies: map[string]float64{},
	}
	for _, text := range f.texts("energy") {
		class, eaEV, err := planning.ParseEnergy(text)
		if _, twice := source.Energies[class]; err != nil {
			f.refuse("energy", "%v", err)
		} else if twice {
			f.refuse("energy", "the class %q is given twice; keep one", class)
		}
		source.Energies[class] = eaEV
	}
	return source
}

func discrimination(f *form) float64 { return field(f, "discrimination", "2", planning.ParsePositive) }
func allowedFailures(f *form) int    { return field(f, "failures", "0", planning.ParseCount) }
func samples(f *form) int            { return field(f, "samples", "", planning.ParseSamples) }
func producerRisk(f *form) float64   { return field(f, "producer-risk", "20", input.ParseFraction) }

func confidence(f *form, initial string) float64 {
	return field(f, "confidence", initial, input.ParseFraction)
}

// ofSubject adapts a question about the boards of a table.
func ofSubject[Request any, A planning.Answer](ask func(*planning.Subject, Request) (A, error), request Request) func(planning.Source) (planning.Answer, error) {
	return func(source planning.Source) (planning.Answer, error) {
		subject, err := planning.Load(source)
		if err != nil {
			return nil, err
		}
		return ask(subject, request)
	}
}

// ofSetting adapts a question about one board, which can do without its parts.
func ofSetting[Request any, A planning.Answer](f *form, ask func(planning.Setting, Request) (A, error), request Request) func(planning.Source) (planning.Answer, error) {
	tempC := optionalField(f, "temp", planning.ParseTemp)
	return func(source planning.Source) (planning.Answer, error) {
		if source.Name == "" && source.EaEV == nil {
			if tempC != nil {
				return nil, input.Errorf("--temp has no effect without a board table or --ea; add that, or remove it")
			}
			return ask(planning.Target(source.MTBFH), request)
		}
		subject, err := planning.Load(source)
		if err != nil {
			return nil, err
		}
		setting, err := subject.At(tempC)
		if err != nil {
			return nil, err
		}
		return ask(setting, request)
	}
}

// durations is a table that remembers what it was asked, so that a page can offer its cells.
type durations struct {
	*planning.Table
	request planning.TableRequest
}

func askPlan(f *form) func(planning.Source) (planning.Answer, error) {
	return ofSubject(func(subject *planning.Subject, request planning.TableRequest) (durations, error) {
		answer, err := subject.Table(request)
		return durations{answer, request}, err
	}, planning.TableRequest{
		TempsC: listField(f, "temps", "60,65,70", planning.ParseTemp), Samples: listField(f, "samples", "2,4", planning.ParseSamples),
		Confidences: listField(f, "confidence", "60", input.ParseFraction), Failures: listField(f, "failures", "0", planning.ParseCount),
		Discrimination: discrimination(f), Explain: f.flag("explain"),
	})
}

func askSolve(f *form) func(planning.Source) (planning.Answer, error) {
	return ofSubject((*planning.Subject).Solve, planning.SolveRequest{
		Hours: field(f, "time", "", planning.ParseHours), Samples: samples(f), TempC: optionalField(f, "temp", planning.ParseTemp),
		Confidence: confidence(f, "60"), Failures: allowedFailures(f), Discrimination: discrimination(f),
	})
}

func askDesign(f *form) func(planning.Source) (planning.Answer, error) {
	return ofSetting(f, planning.Setting.Design, planning.DesignRequest{
		Discrimination: discrimination(f), Confidence: confidence(f, "80"), ProducerRisk: producerRisk(f), Sequential: f.flag("sequential"), Samples: samples(f),
	})
}

func askRisks(f *form) func(planning.Source) (planning.Answer, error) {
	return ofSetting(f, planning.Setting.Risks, planning.RisksRequest{
		Discrimination: discrimination(f), ExposureH: field(f, "exposure", "", planning.ParseHours), Failures: allowedFailures(f),
		Accept: listField(f, "accept", "", planning.ParsePositive), Reject: listField(f, "reject", "", planning.ParseNumber), Samples: samples(f),
	})
}

func askShown(f *form) func(planning.Source) (planning.Answer, error) {
	f.require("failures")
	return ofSetting(f, planning.Setting.Shown, planning.ShownRequest{
		ExposureH: field(f, "exposure", "", planning.ParseHours), UnitHours: listField(f, "unit-hours", "", planning.ParseHours), Failures: allowedFailures(f),
		FailureTerminated: f.flag("failure-terminated"), Confidences: listField(f, "confidence", "60,90", input.ParseFraction), TwoSided: f.flag("two-sided"),
	})
}

func askSuccessRun(f *form) func(planning.Source) (planning.Answer, error) {
	if f.require("reliability"); f.text("mtbf") != "" {
		f.refuse("mtbf", "the target here is a reliability; leave this out")
	}
	return ofSetting(f, planning.Setting.SuccessRun, planning.SuccessRunRequest{
		Reliability: field(f, "reliability", "", input.ParseFraction), Confidence: confidence(f, "90"), Failures: allowedFailures(f),
		Discrimination: discrimination(f), MissionH: field(f, "mission", "", planning.ParseHours), Shape: field(f, "shape", "", planning.ParsePositive),
		Hours: listField(f, "time", "", planning.ParseHours), Samples: listField(f, "samples", "", planning.ParseSamples),
	})
}

func askClasses(*form) func(planning.Source) (planning.Answer, error) {
	return func(source planning.Source) (planning.Answer, error) { return planning.ListClasses(source.Energies) }
}

func readDraft(f *form) planning.DraftRequest {
	f.require("temp", "samples")
	request := planning.DraftRequest{
		TempC: field(f, "temp", "", planning.ParseTemp), Samples: samples(f), Confidence: confidence(f, "60"),
		Failures: allowedFailures(f), Discrimination: discrimination(f),
	}
	if f.flag("sequential") {
		request.ProducerRisk = producerRisk(f)
	} else if f.text("producer-risk") != "" {
		f.refuse("producer-risk", "has no effect without sequential; add that, or leave this out")
	}
	return request
}

// fileName keeps what is harmless of a board's name.
func fileName(name string) string {
	return strings.Map(func(letter rune) rune {
		if letter < ' ' || strings.ContainsRune(`/\:*?"<>|.`, letter) {
			return '-'
		}
		return letter
	}, name)
}
