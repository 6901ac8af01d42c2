package outdir

import (
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/windows"
)

func trySystemLock(file *os.File) error {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, new(windows.Overlapped))
	switch {
	case errors.Is(err, windows.ERROR_LOCK_VIOLATION):
		return errLocked
	case errors.Is(err, windows.ERROR_INVALID_FUNCTION), isUnsupported(err):
		return errNoLocks
	}
	return os.NewSyscallError("LockFileEx", err)
}

// removeLocked frees a lock, and then removes its file. Windows removes no file that is open, so it cannot remove the
// next holder's.
func removeLocked(file *os.File) {
	_ = file.Close()
	_ = os.Remove(file.Name()) // One that stays is harmless.
}

// mayPass reports whether another run's tidying up can have caused this failure to open a lock's file. Windows denies
// access to a file that is being removed.
func mayPass(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission) ||
		errors.Is(err, windows.ERROR_SHARING_VIOLATION) || errors.Is(err, windows.ERROR_DELETE_PENDING)
}
