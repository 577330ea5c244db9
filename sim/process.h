// What happens in a scene besides its steps: grains that are filled in and removed, bodies that
// come and go, and the probes that watch it.
#pragma once

#include "kernels/law/law.h"

#include <stdint.h>

typedef enum { REGION_BOX, REGION_CYLINDER } region_kind;

typedef struct {
    region_kind kind;
    vec3 ends[2];  // the low and the high corner, or the ends of the axis
    double radius; // of a cylinder
} region;

// Whether a sphere of this radius about the point lies in the region.
bool region_holds(const region *r, vec3 point, double radius);

// In the shape's own frame (see shape.h), not in the one that the user gave its vertices in.
typedef struct {
    int32_t shape, material; // indices in the scene's lists
    bool fixed;
    int32_t welded; // for scene_shape_of; 0 unless it is a member of a wall
    vec3 position;  // of the centre of mass; of a plane, any point on it
    quat orientation;
    vec3 velocity; // of the centre of mass; of a fixed body, of its pivot
    vec3 spin;
    vec3 pivot; // of a fixed body: the point that it turns about, which moves with `velocity`
} scene_body;

// `count` grains like `grain`, which take the numbers from `first` on.
typedef struct {
    scene_body grain;
    region region;
    int32_t first, count;
    int32_t placed; // so far
    uint64_t seed;
    double from, until; // the grains begin to appear, and all vanish
    double rate;        // grains a second, or 0 for all at once
    bool turns_grains;  // each at random
    bool fell_behind;   // its rate, for want of room
    int line;           // in the scene's file
} grain_fill;

// A listed body that exists from `from` until `until`, and appears as `body`.
typedef struct {
    int32_t number;
    bool appeared;
    scene_body body;
    double from, until;
} lifetime;

// Takes away moving bodies, by their centres of mass.
typedef struct {
    region region;
    bool inside;
} removal;

typedef enum { PROBE_COUNT, PROBE_POSITION, PROBE_FORCE, PROBE_ANGLE } probe_kind;

enum { PROBE_NAME_SIZE = 64 };

typedef struct {
    char name[PROBE_NAME_SIZE];
    probe_kind kind;
    int32_t body;     // its number, for a position or a force
    bool has_region;  // for a count or an angle; without one, grains count wherever they are
    int64_t material; // likewise: a `material.name`, or 0 for any
    region region;
    // An angle is that of a slope which runs `along` a horizontal unit vector, or of a cone `about`
    // the vertical through a point. It is measured `from` a time on.
    bool cone;
    vec3 along, about;
    double from;
} probe;

// Whether it has three columns, or else one.
static inline bool probe_is_vector(const probe *p) {
    return p->kind == PROBE_POSITION || p->kind == PROBE_FORCE;
}

typedef struct {
    char *file;         // of the scene, for messages
    double duration;    // in seconds, or 0
    double probe_every; // likewise
    grain_fill *fills;
    lifetime *lifetimes; // by rising number
    removal *removals;
    probe *probes;
    int fill_count, lifetime_count, removal_count, probe_count;
} process;

static inline bool process_changes_bodies(const process *p) {
    return p->fill_count + p->lifetime_count + p->removal_count > 0;
}

// What the body with this number belongs to, or NULL.
const grain_fill *process_fill_of(const process *p, int32_t number);
const lifetime *process_lifetime_of(const process *p, int32_t number);
