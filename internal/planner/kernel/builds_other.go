//go:build cgo && !amd64 && !arm64

package kernel

func vectorBuilds() []Build { return nil }
