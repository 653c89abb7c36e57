// The hot loops, written once over a lane type. A compile unit includes job.h and dialect.h,
// then one lanes_*.h, then this. Nothing here needs a system header, so NVRTC can compile it.
#include "arithmetic.h"
#include "noise.h"
#include "projection.h"
#include "model.h"
#include "nearby.h"
#include "costs.h"
#include "paper_projection.h"
#include "paper_start.h"
#include "paper_costs.h"
#include "rollout.h"
