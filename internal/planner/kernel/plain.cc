#include "build.h"
#include "dialect.h"

namespace {
#include "lanes_scalar.h"
#include "host.h"
}  // namespace

const Build pimppi_plain = {kLanes, explore, average, multiply_add};
