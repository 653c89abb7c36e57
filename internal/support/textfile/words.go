package textfile

import (
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
)

// longestQuote is how many characters of a user's text a message repeats.
const longestQuote = 60

// Quote returns a user's text as a message shows it: short, and with control characters escaped.
func Quote(text string) string {
	if letters := []rune(text); len(letters) > longestQuote {
		text = string(letters[:longestQuote]) + "..."
	}
	return strconv.Quote(text)
}

// Number reads a finite decimal number. Its error continues a sentence that starts with the number's name.
func Number(text string) (float64, error) {
	number, err := strconv.ParseFloat(strings.ReplaceAll(strings.TrimSpace(text), "\u2212", "-"), 64)
	switch {
	case err == nil && !math.IsNaN(number) && !math.IsInf(number, 0):
		return number, nil
	case strings.Contains(text, ","):
		return 0, fmt.Errorf("is %s; write a number with a decimal point and no commas", Quote(text))
	}
	return 0, fmt.Errorf("is %s; it must be a finite number, with no unit", Quote(text))
}

// Nearest returns the name that a user who wrote this one most likely meant, if any is close.
func Nearest(written string, names []string) (nearest string, found bool) {
	if len(written) > longestQuote {
		return "", false
	}
	written = strings.ToLower(written)
	least := max(2, len(written)/3) + 1
	for _, name := range names {
		distance := levenshtein.ComputeDistance(written, name)
		if strings.HasSuffix(name, "."+written) || strings.HasPrefix(name, written+".") {
			distance = min(distance, 2)
		}
		if distance < least {
			nearest, least = name, distance
		}
	}
	return nearest, nearest != ""
}

// Resolve returns a path that was written in a file, taking a relative one from that file's folder.
func (p Place) Resolve(path string) string {
	if p.Line == 0 || path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(p.File), path)
}
