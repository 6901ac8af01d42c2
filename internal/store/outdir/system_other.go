//go:build aix || !(unix || windows)

package outdir

import "os"

func trySystemLock(*os.File) error { return errNoLocks }

func removeLocked(file *os.File) {
	_ = file.Close()
	_ = os.Remove(file.Name()) // One that stays is harmless.
}

func mayPass(error) bool { return false }
