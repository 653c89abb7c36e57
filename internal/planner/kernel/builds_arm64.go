package kernel

// #include "build.h"
import "C"

// Every arm64 processor has NEON.
func vectorBuilds() []Build { return []Build{{"neon", &C.pimppi_neon}} }
