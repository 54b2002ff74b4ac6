package main

import (
	"bytes"
	"os"
	"sync"
)

// A valve reads a gateway's log from a pipe, as a log collector does, and can stop reading.
type valve struct {
	shut sync.Mutex
	pipe *os.File // the end that the gateway writes to
}

// pipeTo returns a new pipe that is copied to a file. Call drain once its process has ended.
func (v *valve) pipeTo(name string) (pipe *os.File, drain func(), _ error) {
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return nil, nil, err
	}
	reader, pipe, err := os.Pipe()
	if err != nil {
		file.Close()
		return nil, nil, err
	}
	v.pipe = pipe
	var copying sync.WaitGroup
	copying.Go(func() {
		defer file.Close()
		defer reader.Close()
		for buffer := make([]byte, 4096); ; {
			n, err := reader.Read(buffer)
			v.shut.Lock()
			file.Write(buffer[:n])
			v.shut.Unlock()
			if err != nil {
				return
			}
		}
	})
	return pipe, func() { pipe.Close(); copying.Wait() }, nil
}

// stall also fills the pipe with blank lines, so that the gateway's very next line would wait.
func (v *valve) stall() (resume func()) {
	const beyondAnyPipe = 2 << 20
	v.shut.Lock()
	var filling sync.WaitGroup
	filling.Go(func() { v.pipe.Write(bytes.Repeat([]byte{'\n'}, beyondAnyPipe)) })
	return func() {
		v.shut.Unlock()
		filling.Wait()
	}
}
