// One tick's inputs, as one block of memory with no pointers, so that a single copy takes it to a GPU.
// This file is plain C: Go fills these structures. Positions are relative to the aircraft and
// control points to their channel's anchor, which keeps float32 precise anywhere on Earth.
#ifndef PIMPPI_JOB_H
#define PIMPPI_JOB_H

enum { kAirspeed, kRoll, kPitch, kChannels };
enum { kModes = 11 };
enum { kChunk = 10 };  // steps that share one search for nearby obstacles

typedef struct {
  float north, east, down;
} Vector;

typedef struct {
  float min, max;
} Range;

typedef struct {
  Range value, rate, acceleration;
  float start_command, start_rate, start_flown;
  float lag_flown, lag_from, lag_to;  // rollout.Response
  float spread;
  int braking_knots;
} Channel;

// One free control point.
typedef struct {
  float mean[kChannels];
  float shape[kModes];
  // The Cholesky factor of the ADMM system, divided by its diagonal. Element 0 is the next neighbour's.
  float inverse_diagonal, forward[2], backward[2];
} Point;

// Row m serves a stop that takes m knots: 1 / (gap + m * spacing), and spacing * m * (m + 1) / 2.
typedef struct {
  float first_inverse_time, later_inverse_time, braked_time;
} Braking;

// The end of one step of a rollout.
typedef struct {
  // A command is its base plus a blend of three free points.
  int first_point;
  float blend[3], base[kChannels];
  float time, obstacle_margin, ground_margin, collision_weight;
  Vector goal;
  float orbit;
  float level_share;  // of the goal's weight
  int spheres_in_reach;  // spheres are sorted by when a sample can first meet them
  int shapes_in_reach;   // and so are shapes
} Step;

// Spheres side by side, so that a vector unit can rule out a whole group at once.
enum { kGroup = 16 };
typedef struct {
  float north[kGroup], east[kGroup], down[kGroup];
  float northward[kGroup], eastward[kGroup], downward[kGroup], speed[kGroup];  // m/s
  float keep_out[kGroup];
} Spheres;

enum { kSideProbes = 2 };  // of the ground, to each side of a chunk

// The part of the terrain grid that starts south-west of every sample's reach.
typedef struct {
  int present, first_post, columns;
  float inverse_spacing;
  float start_row, start_column, last_row, last_column;
  float start_height;  // of the aircraft, above the grid's datum
  float floor, ceiling, unknown_height, gentle_slope, ceiling_reach, ceiling_tail;
} Ground;

typedef struct {
  float north, east, end_north, along_north, along_east, inverse_square, east_per_north;
} Edge;

// A circle, or with a radius of 0, a polygon.
typedef struct {
  float north, east, radius;
  float allowed_side;  // 1 inside, -1 outside
  int in_union, first_edge, edges;
  int has_heights;
  Range down;
} Zone;

// Seen from above, a shape is its edges, widened by its radius.
typedef struct {
  int first_edge, edges, is_wire;
  float radius;
  Range down;
  Vector start, along;  // of a wire
  float inverse_square;
} Shape;

// The boxes round a group of shapes, side by side as spheres are.
typedef struct {
  float south[kGroup], north[kGroup], west[kGroup], east[kGroup], top[kGroup], bottom[kGroup];
} Bounds;

typedef struct {
  int zones, has_union, has_heights;
  Range down;
  float breach_share, breach_reach, breach_tail;
  float stretch, circle_stretch;
} Fence;

enum { kProbes = 16 };  // of the ground under a circle
typedef struct {
  int spheres, shapes;
  float radius, obstacle_share, unknown_depth;
  float probe_cos, probe_sin, probe_climb;  // from one probe of the ground to the next
} WayOut;

enum { kMostWeights = 24 };  // costs.h names them

// What the paper's methods add. There, a point is a coefficient, and its anchor the command of this instant.
enum { kSplineMethod, kPolynomialMethod, kWaypointsMethod, kClippedMethod, kClippedPolynomialMethod };
enum { kZeroStart, kSampleStart, kLearnedStart, kDirectStart };
enum { kTerms = 11, kHalfTerms = 5 };  // of a polynomial, and on each side of the middle one
enum { kOrders = 3, kFoldsAtOnce = 5 };
enum { kUnitsAtOnce = 8 };  // a layer's width is padded to a multiple of this

typedef struct {
  float from_zero[kChannels];  // the first iterate from zero slack, for a sample that lies on the anchor
  float pin[2];                // FixedPoint.Pin
  float gradient[kChannels];      // a clipped method's control cost, for each unit
} Coefficient;

typedef struct {
  float of[kTerms];
} Terms;

// A row of a derivative, split into the parts that are even and odd in time. It also serves the point opposite.
// A block is kFoldsAtOnce of them, and then the same again, scaled by how much each counts: the middle point
// is its own opposite, and the last block is padded.
typedef struct {
  float even[kHalfTerms + 1], odd[kHalfTerms];
} Fold;

// Weights are stored for kUnitsAtOnce units at a time: their biases, then a weight of each for every input.
typedef struct {
  int inputs, units, first_weight;
} Layer;

// One step's control cost, for each unit that a command lies from the samples' mean.
typedef struct {
  float mean[kChannels], of[kChannels];
} Gradient;

typedef struct {
  int method, start;
  int blocks, layers, widest;  // blocks of folds, for each order
  float rate_scale;           // the initial rate is this times the difference of the first two coefficients
  float control_weight, ridge_share, ridge_floor, rate_penalty, acceleration_penalty;
  Range domain[kChannels];
  int coefficients_at, curve_at, gain_at, folds_at, layers_at, weights_at;
} Paper;

typedef struct {
  int samples, points, steps, iterations;
  unsigned key_low, key_high;
  float normal_scale, penalty, inverse_temperature;
  float spacing, first_interval, first_gap;  // s
  float step, inverse_step, gravity, inverse_gravity, turn_gain;
  float cos_yaw, sin_yaw;
  Channel channels[kChannels];
  Vector wind;
  float top_speed, aircraft_radius, shape_keep_out;
  Range climb;
  float weights[kMostWeights], height_weight;  // the goal's weight on height
  float cruise, cruise_weight;
  Ground ground;
  Fence fence;
  WayOut way_out;
  Paper paper;
  // Where each table starts, in bytes from the start of the job.
  int points_at, braking_at, steps_at, spheres_at, zones_at, edges_at, shapes_at, bounds_at;
} Job;

// The answer. The mean's free points follow it, channel after channel, and then the best sample's.
typedef struct {
  float best_cost, weight_sum, squared_weight_sum;
} Answer;

#endif
