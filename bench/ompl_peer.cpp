// OMPL's RRT* on Owen's Dubins-airplane space, in a band over a grid of heights. routes.py builds and runs it.
//
// Standard input is a Problem's numbers in their order, then the heights by rows from the south-west.
// Standard output is the length of the best path and the seconds to the first, or nothing. Axes are east, north and up.

#include <ompl/base/goals/GoalSampleableRegion.h>
#include <ompl/base/spaces/OwenStateSpace.h>
#include <ompl/geometric/SimpleSetup.h>
#include <ompl/geometric/planners/rrt/RRTstar.h>

#include <algorithm>
#include <cmath>
#include <ctime>
#include <iostream>
#include <limits>
#include <memory>
#include <vector>

namespace ob = ompl::base;
namespace og = ompl::geometric;
using Pose = ob::OwenStateSpace::StateType;

namespace {

constexpr double kCheckStep = 5;  // m

struct Problem {
  double seconds, range;  // of processor time; the longest new edge, m
  unsigned seed;
  double radius, gradient;
  double low, high, level;  // the band within its margins, and how far round the floor holds, m
  double start[3], yaw, goal[2];
  int rows, columns;
  double spacing;
  std::vector<double> heights;

  double Ground(double x, double y) const {
    const double u = x / spacing, v = y / spacing;
    if (!(u >= 0 && v >= 0 && u < columns - 1 && v < rows - 1)) return std::nan("");
    const int column = static_cast<int>(u), row = static_cast<int>(v);
    const double *south = &heights[row * columns + column], *north = south + columns;
    return std::lerp(std::lerp(south[0], south[1], u - column), std::lerp(north[0], north[1], u - column), v - row);
  }

  bool Allows(const Pose &p) const {
    const double x = p[0], y = p[1], floor = p[2] - low, under = Ground(x, y);
    return p[2] <= under + high && floor >= under && floor >= Ground(x + level, y) && floor >= Ground(x - level, y) &&
           floor >= Ground(x, y + level) && floor >= Ground(x, y - level);
  }

  // Nearly all of the bounding box is outside the band, so samples are drawn inside it.
  void Place(Pose &p, double x, double y, ompl::RNG &random) const {
    p[0] = x, p[1] = y, p[2] = Ground(x, y) + random.uniformReal(low, high);
    p.yaw() = random.uniformReal(-M_PI, M_PI);
  }
};

class BandSampler : public ob::StateSampler {
 public:
  BandSampler(const ob::StateSpace *space, const Problem &problem) : StateSampler(space), problem_(problem) {}
  void sampleUniform(ob::State *state) override {
    const double x = rng_.uniformReal(0, problem_.columns - 1), y = rng_.uniformReal(0, problem_.rows - 1);
    problem_.Place(*state->as<Pose>(), x * problem_.spacing, y * problem_.spacing, rng_);
  }
  void sampleUniformNear(ob::State *state, const ob::State *, double) override { sampleUniform(state); }
  void sampleGaussian(ob::State *state, const ob::State *, double) override { sampleUniform(state); }

 private:
  const Problem &problem_;
};

// Any course will do, and any height in the band.
class Overhead : public ob::GoalSampleableRegion {
 public:
  Overhead(const ob::SpaceInformationPtr &space, const Problem &problem) : GoalSampleableRegion(space), problem_(problem) {
    setThreshold(1);
  }
  double distanceGoal(const ob::State *state) const override {
    const Pose &p = *state->as<Pose>();
    return std::hypot(p[0] - problem_.goal[0], p[1] - problem_.goal[1]);
  }
  void sampleGoal(ob::State *state) const override {
    problem_.Place(*state->as<Pose>(), problem_.goal[0], problem_.goal[1], random_);
  }
  unsigned maxSampleCount() const override { return std::numeric_limits<unsigned>::max(); }

 private:
  const Problem &problem_;
  mutable ompl::RNG random_;
};

double ProcessorSeconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

}  // namespace

int main() {
  Problem p;
  std::cin >> p.seconds >> p.range >> p.seed >> p.radius >> p.gradient >> p.low >> p.high >> p.level >> p.start[0] >>
      p.start[1] >> p.start[2] >> p.yaw >> p.goal[0] >> p.goal[1] >> p.rows >> p.columns >> p.spacing;
  for (double height; std::cin >> height;) p.heights.push_back(height);
  if (p.heights.empty() || p.heights.size() != static_cast<size_t>(p.rows) * p.columns) {
    std::cerr << "ompl_peer: the input is not a whole problem\n";
    return 2;
  }
  ompl::RNG::setSeed(p.seed);
  ompl::msg::setLogLevel(ompl::msg::LOG_ERROR);

  auto space = std::make_shared<ob::OwenStateSpace>(p.radius, std::atan(p.gradient));
  ob::RealVectorBounds bounds(3);
  const auto [lowest, highest] = std::minmax_element(p.heights.begin(), p.heights.end());
  bounds.low = {0, 0, *lowest};
  bounds.high = {(p.columns - 1) * p.spacing, (p.rows - 1) * p.spacing, *highest + p.high};
  space->setBounds(bounds);
  space->setStateSamplerAllocator([&](const ob::StateSpace *s) { return std::make_shared<BandSampler>(s, p); });

  og::SimpleSetup setup(space);
  const auto &information = setup.getSpaceInformation();
  setup.setStateValidityChecker([&](const ob::State *state) { return p.Allows(*state->as<Pose>()); });
  information->setStateValidityCheckingResolution(kCheckStep / space->getMaximumExtent());
  ob::ScopedState<ob::OwenStateSpace> start(space);
  for (int axis = 0; axis < 3; ++axis) (*start)[axis] = p.start[axis];
  start->yaw() = p.yaw;
  setup.setStartState(start);
  setup.setGoal(std::make_shared<Overhead>(information, p));
  auto planner = std::make_shared<og::RRTstar>(information);
  planner->setRange(p.range);
  setup.setPlanner(planner);
  setup.setup();

  const double began = ProcessorSeconds();
  double first = -1;
  setup.solve(ob::PlannerTerminationCondition([&] {
    const double spent = ProcessorSeconds() - began;
    if (first < 0 && std::isfinite(planner->bestCost().value())) first = spent;
    return spent >= p.seconds;
  }));
  if (setup.haveExactSolutionPath()) std::cout << setup.getSolutionPath().length() << ' ' << (first < 0 ? p.seconds : first) << '\n';
}
