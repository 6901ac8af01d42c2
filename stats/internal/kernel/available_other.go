//go:build !amd64 && !arm64

package kernel

func available() []implementation { return []implementation{portable} }
