//go:build cuda

package nvrtc

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// cacheEntry is the path of a compiled image, or empty where there is no cache. The file starts with the image's
// digest: aircraft are switched off without warning, and a driver does not survive half an image.
type cacheEntry string

func cacheEntryFor(inputs ...any) cacheEntry {
	folder, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return cacheEntry(filepath.Join(folder, "pimppi", fmt.Sprintf("%x.kernel", sha256.Sum256(fmt.Appendf(nil, "%q", inputs)))))
}

func (e cacheEntry) read() (image []byte, found bool) {
	content, err := os.ReadFile(string(e))
	if err != nil || len(content) < sha256.Size {
		return nil, false
	}
	image = content[sha256.Size:]
	digest := sha256.Sum256(image)
	return image, bytes.HasPrefix(content, digest[:])
}

func (e cacheEntry) write(image []byte) error {
	if e == "" {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(string(e)), 0o700); err != nil {
		return err
	}
	digest := sha256.Sum256(image)
	return os.WriteFile(string(e), slices.Concat(digest[:], image), 0o600)
}
