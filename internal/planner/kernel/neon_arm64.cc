#include <arm_neon.h>

#include "build.h"
#include "dialect.h"

namespace {
#include "lanes_neon.h"
#include "host.h"
}  // namespace

const Build pimppi_neon = {kLanes, explore, average, multiply_add};
