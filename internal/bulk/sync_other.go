//go:build !linux

package bulk

import "os"

// syncFileSystem has no cheap equivalent here. Files survive the end of the process, but perhaps not a power cut.
func syncFileSystem(*os.File) error { return nil }
