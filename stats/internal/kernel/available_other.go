//go:build !amd64

package kernel

func available() []implementation { return []implementation{portable} }
