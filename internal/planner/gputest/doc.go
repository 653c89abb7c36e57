// Package gputest steers the test double of the NVIDIA driver, whose source is in double/. Only "make test-cuda"
// builds the double, as a library of its own; no program contains it. Without the cuda build tag the package is empty.
package gputest
