// The distance of two triangles as a minimum, found by Newton's method with penalties.
#pragma once

#include "kernels/overlap/mesh/lanes.h"

typedef struct {
    wide_vec3 on_a, on_b; // points of the two triangles
    wide upper, lower;    // the true distance lies between these; the upper is that of the points
} distance_estimate;

// The state of the variants that use it.
typedef struct {
    mesh_team team;
    int steps;
} newton_team;

extern const parameter newton_parameters[];

void *newton_team_create(const option_list *options, int threads);

void estimate_distances(const mesh_meeting *m, const triangle_batch *batch, int steps,
                        distance_estimate *estimate);
