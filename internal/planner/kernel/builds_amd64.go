package kernel

// #include "build.h"
import "C"

import "golang.org/x/sys/cpu"

func vectorBuilds() (builds []Build) {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return nil
	}
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		builds = append(builds, Build{"avx512", &C.pimppi_avx512})
	}
	return append(builds, Build{"avx2", &C.pimppi_avx2})
}
