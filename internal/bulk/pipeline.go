package bulk

import (
	"context"

	"golang.org/x/sync/errgroup"
)

// inOrder has workers do the jobs that produce emits, and hands their results
// to consume in the order of the jobs. A job may give several results. Only a
// few jobs are in hand at once, and produce and consume each have one goroutine.
func inOrder[Job, Result any](ctx context.Context, workers int,
	produce func(emit func(Job) error) error,
	work func(job Job, emit func(Result) error) error,
	consume func(Result) error,
) error {
	type task struct {
		job     Job
		results chan Result
	}
	group, ctx := errgroup.WithContext(ctx)
	waiting, begun := make(chan task, 2*workers), make(chan task, 4*workers)

	group.Go(func() error {
		defer close(waiting)
		defer close(begun)
		return produce(func(job Job) error {
			t := task{job, make(chan Result, 1)}
			if err := send(ctx, begun, t); err != nil {
				return err
			}
			return send(ctx, waiting, t)
		})
	})
	for range workers {
		group.Go(func() error {
			for t := range waiting {
				// A job that fails leaves its channel open, so that no later result is consumed.
				if err := work(t.job, func(r Result) error { return send(ctx, t.results, r) }); err != nil {
					return err
				}
				close(t.results)
			}
			return nil
		})
	}
	group.Go(func() error {
		for t := range begun {
			for more := true; more; {
				var result Result
				select {
				case result, more = <-t.results:
				case <-ctx.Done():
				}
				if err := ctx.Err(); err != nil {
					return err
				}
				if more {
					if err := consume(result); err != nil {
						return err
					}
				}
			}
		}
		return nil
	})
	return group.Wait()
}

func send[T any](ctx context.Context, to chan<- T, value T) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	select {
	case to <- value:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
