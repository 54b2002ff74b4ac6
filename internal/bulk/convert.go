package bulk

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/finding"
)

const (
	// A group's messages stay parsed up to this many bytes of source. The rest are read twice.
	heldBytes  = 512 << 10
	chunkBytes = 2 << 20
	chunkItems = 256
)

var (
	damagedData = finding.New(unreadable, "", "the compressed data that holds it is damaged, so its content cannot be trusted")
	reusedID    = finding.New(finding.Ambiguous, "", "another message in the sources has this request's id, and other bytes; both were converted")
	ourFault    = finding.New("internal", "", "a fault in itkbars stopped the conversion of this message; please report it")
)

// An outcome is what became of an item.
type outcome struct {
	source      string
	refusal     finding.Finding // has a Kind if it was refused
	duplicateOf string
	file        string // that was written
	isLine      bool   // of its chunk, in place of a file
	observations
}

// A chunk is some of a job's outcomes. The last says where in the plan the job ends.
type chunk struct {
	outcomes []outcome
	lines    *[]byte // from lineBuffers, or nil
	end      uint64
}

var lineBuffers = sync.Pool{New: func() any { return new([]byte) }}

// convertAll works through the plan from where the last run stopped.
func (r *run) convertAll(ctx context.Context, out *output) error {
	rest := span{r.state.Done, r.state.Planned}
	produce := func(emit func(span) error) error {
		start, group := rest.from, uint64(0)
		err := eachRecord(r.plan, entrySize, rest, func(n uint64, record []byte) (err error) {
			e := readEntry(record)
			if e.group != group && n-start >= batchItems {
				err, start = emit(span{start, n}), n
			}
			group = e.group
			return err
		})
		if err != nil || start == rest.to {
			return err
		}
		return emit(span{start, rest.to})
	}
	work := func(entries span, emit func(chunk) error) error {
		j := job{run: r, ctx: ctx, reader: spoolReader{spool: r.spool}, emit: emit}
		return j.do(entries)
	}
	return inOrder(ctx, r.Workers, produce, work, out.take)
}

// A job is one worker's run through some whole groups.
type job struct {
	*run
	ctx    context.Context
	reader spoolReader
	emit   func(chunk) error
	chunk  chunk
	body   []byte // of the latest result
}

// A member of a group is a message with its copies.
type member struct {
	entry
	copies span // of the plan
	parsed *parsed
}

type parsed struct {
	place
	message *convert.Message
	refusal finding.Finding
}

func (j *job) do(entries span) error {
	var group []member
	err := eachRecord(j.plan, entrySize, entries, func(n uint64, record []byte) (err error) {
		e := readEntry(record)
		if len(group) > 0 && e.group != group[0].group {
			err, group = j.convertGroup(group), group[:0]
		}
		if e.original != e.number && len(group) > 0 {
			group[len(group)-1].copies.to++
		} else {
			group = append(group, member{entry: e, copies: span{n + 1, n + 1}})
		}
		return err
	})
	if err == nil {
		err = j.convertGroup(group)
	}
	if err != nil {
		return err
	}
	j.chunk.end = entries.to
	return j.emit(j.chunk)
}

func (j *job) convertGroup(group []member) error {
	all, size := make([]facts, len(group)), 0
	for i := range group {
		p, err := j.parse(group[i].entry)
		if err != nil {
			return err
		}
		switch m := p.message; {
		case m == nil:
		case len(group) == 1 && m.Bundle != nil: // it can join nothing, so only its time matters
			all[i] = facts{kind: bars.NewRequest, time: bundleTime(m.Bundle)}
		default:
			all[i] = factsOf(m)
		}
		if size += len(j.reader.body); size <= heldBytes || i == 0 {
			group[i].parsed = p
		}
	}
	cases := threads{}
	for n, i := range caseOrder(all) {
		m, p := group[i], group[i].parsed
		var err error
		if group[i].parsed = nil; p == nil {
			if p, err = j.parse(m.entry); err != nil {
				return err
			}
		}
		o := outcome{source: p.source, refusal: p.refusal}
		if p.message != nil {
			result := j.convertInCase(cases, all[i], p.message, &o, n < len(group)-1)
			if result != nil {
				err = j.deliver(result, p.name, m.entry, &o)
			}
			p.message.Release(result) // the outcome and the case's history hold only strings
		}
		if err != nil {
			return err
		}
		if err := cmp.Or(j.add(o), j.addCopies(m.copies, o)); err != nil {
			return err
		}
	}
	return nil
}

func (j *job) parse(e entry) (*parsed, error) {
	it, err := j.reader.load(e)
	if err = cmp.Or(err, j.ctx.Err()); err != nil {
		return nil, err
	}
	p := &parsed{place: it.place, refusal: it.Refusal}
	if e.flags&corrupt != 0 {
		p.refusal = damagedData
	} else if p.refusal.Kind == "" {
		if p.message, err = read(it.Body); err != nil {
			p.refusal = refusalOf(err)
		}
	}
	return p, nil
}

// convertInCase returns nil if the message is refused.
func (j *job) convertInCase(cases threads, f facts, m *convert.Message, o *outcome, moreFollow bool) *convert.Result {
	options, earlier := j.Convert, cases.find(f)
	if earlier != nil {
		options.Mapping.History = &earlier.history
	} else if f.kind != 0 {
		options.Mapping.History = &fhirmap.History{}
	}
	if cases.reuses(f) {
		m.Warnings = append(m.Warnings, reusedID)
	}
	result, err := guarded(func() (*convert.Result, error) {
		result, err := m.ConvertOver(j.body, options)
		if err == nil {
			o.observations = observe(m, result, options.Mapping.Tables, f.time, earlier != nil)
		}
		return result, err
	})
	if err != nil {
		o.refusal = refusalOf(err)
	}
	if moreFollow {
		cases.extend(earlier, f, m, result)
	}
	return result
}

// addCopies counts each copy as a duplicate, or refuses it with its original.
func (j *job) addCopies(copies span, original outcome) error {
	if copies.from == copies.to {
		return nil
	}
	return eachRecord(j.plan, entrySize, copies, func(_ uint64, record []byte) error {
		it, err := j.reader.load(readEntry(record))
		if err != nil {
			return err
		}
		return j.add(outcome{source: it.source, refusal: original.refusal, duplicateOf: original.source})
	})
}

func (j *job) add(o outcome) error {
	j.chunk.outcomes = append(j.chunk.outcomes, o)
	if (j.chunk.lines == nil || len(*j.chunk.lines) < chunkBytes) && len(j.chunk.outcomes) < chunkItems {
		return nil
	}
	full := j.chunk
	j.chunk = chunk{}
	return j.emit(full)
}

func read(body []byte) (*convert.Message, error) {
	return guarded(func() (*convert.Message, error) { return convert.Read(body, convert.Limits{}) })
}

// guarded keeps one message from stopping the run, even if it finds a fault of ours.
func guarded[T any](do func() (*T, error)) (result *T, err error) {
	defer func() {
		if recover() != nil {
			result, err = nil, ourFault
		}
	}()
	return do()
}

func refusalOf(err error) finding.Finding {
	f, ok := errors.AsType[finding.Finding](err)
	if !ok {
		return finding.New(finding.Invalid, "", err.Error())
	}
	if _, strict := errors.AsType[*convert.StrictError](err); strict {
		f.Message = "--strict allows no warnings, and the first is: " + f.Message
	}
	return f
}
