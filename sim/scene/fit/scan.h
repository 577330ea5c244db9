// A scanned grain, made ready for the many questions of a fit. A square grid of parallel rays
// crosses it, and each ray knows where it enters and leaves the grain. All points are in the mesh's
// own frame (see shape.h).
#pragma once

#include "kernels/shapes/mesh.h"

typedef struct {
    double at;   // along the ray
    double sign; // 1 where the ray leaves the grain, and -1 where it enters
} scan_crossing;

typedef struct {
    const shape *form; // a solid mesh
    vec3 low, high;    // of its box in the frame of the rays, which run along z
    int32_t *first;    // each ray's first crossing, and then their number
    scan_crossing *crossings;
} scan;

// The mesh must outlast it.
scan scan_of(const shape *solid_mesh);
void scan_release(scan *grain);

// As the nearest ray sees it.
bool scan_holds(const scan *grain, vec3 point);

// The part of the line origin + t direction from t = `from` to `to`.
typedef struct {
    double from, to;
} chord;

enum { MOST_CHORDS = 200 };

// Finds where a line in a shape's own frame is inside it, as chords that do not overlap, and
// returns their number. The direction is a unit vector.
typedef int (*chord_finder)(const shape *form, vec3 origin, vec3 direction, chord *chords);

// The volume that lies in only one of the two, over the grain's volume. The model was given in the
// grain's frame. The result is good to about 0.002.
double scan_difference(const scan *grain, const shape *model, chord_finder find_chords);
