package bulk

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// A file is one that was named as a source, or found in a folder that was.
type file struct {
	place
	path string
	info fs.FileInfo
	err  error // why it cannot be read
}

// A walker lists the sources in an order that is the same on every machine.
type walker struct {
	ctx     context.Context
	sources []string
	scratch string
	outputs []fs.FileInfo // passed over, so that the output may lie inside a source
}

func (w walker) each(visit func(file) error) error {
	for _, source := range w.sources {
		f := file{path: filepath.Clean(source)}
		f.source = filepath.ToSlash(f.path)
		if f.info, f.err = os.Stat(source); f.err != nil {
			return f.err
		}
		if absolute, err := filepath.Abs(source); err == nil && (len(w.sources) > 1 || !f.info.IsDir()) {
			f.name = filepath.Base(absolute)
		}
		if err := w.walk(f, visit); err != nil {
			return err
		}
	}
	return nil
}

func (w walker) walk(f file, visit func(file) error) error {
	if err := w.ctx.Err(); err != nil {
		return err
	}
	if f.err != nil || !f.info.IsDir() {
		return visit(f)
	}
	if slices.ContainsFunc(w.outputs, func(out fs.FileInfo) bool { return os.SameFile(f.info, out) }) {
		return nil
	}
	// One folder may hold millions of files.
	names := sorter{dir: w.scratch}
	defer names.close()
	if f.err = list(f.path, names.add); f.err != nil {
		return visit(f)
	}
	return names.each(func(name string) error {
		child := file{path: filepath.Join(f.path, name)}
		child.place = place{filepath.ToSlash(child.path), f.name + "/" + name}
		child.info, child.err = os.Lstat(child.path)
		if child.err == nil && child.info.Mode()&fs.ModeSymlink != 0 {
			// A link to a folder is not followed, since it may form a loop.
			if target, err := os.Stat(child.path); err == nil && !target.IsDir() {
				child.info = target
			}
		}
		return w.walk(child, visit)
	})
}

func list(folder string, add func(name string)) error {
	dir, err := os.Open(folder)
	if err != nil {
		return err
	}
	defer dir.Close()
	for {
		names, err := dir.Readdirnames(1024)
		for _, name := range names {
			add(name)
		}
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// survey returns the size of the sources, and a digest that changes with any file's name, size or time.
func (w walker) survey() (size int64, digest string, err error) {
	sum := sha256.New()
	err = w.each(func(f file) error {
		io.WriteString(sum, f.source)
		if f.err == nil {
			size += f.info.Size()
			sum.Write(appendNumbers(nil, 0, uint64(f.info.Size()), uint64(f.info.ModTime().UnixNano())))
		}
		return nil
	})
	return size, fmt.Sprintf("%x", sum.Sum(nil)), err
}
