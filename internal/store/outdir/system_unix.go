//go:build unix && !aix

package outdir

import (
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

func trySystemLock(file *os.File) error {
	err := unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	switch {
	case errors.Is(err, unix.EWOULDBLOCK), errors.Is(err, unix.EINTR):
		return errLocked
	case errors.Is(err, unix.ENOLCK), isUnsupported(err):
		return errNoLocks
	}
	return os.NewSyscallError("flock", err)
}

// removeLocked removes a lock's file before it frees the lock, so that it cannot remove the next holder's.
func removeLocked(file *os.File) {
	_ = os.Remove(file.Name()) // One that stays is harmless.
	_ = file.Close()
}

// mayPass reports whether another run's tidying up can have caused this failure to open a lock's file.
func mayPass(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, unix.ESTALE)
}
