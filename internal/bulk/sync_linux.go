package bulk

import (
	"os"

	"golang.org/x/sys/unix"
)

// syncFileSystem makes thousands of small files safe from a power cut, for the price of one.
func syncFileSystem(on *os.File) error {
	if err := unix.Syncfs(int(on.Fd())); err != unix.ENOSYS {
		return os.NewSyscallError("syncfs", err)
	}
	return nil
}
