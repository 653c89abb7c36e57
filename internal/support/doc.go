// Package support holds what any package may need: text files, output files and the version.
package support
