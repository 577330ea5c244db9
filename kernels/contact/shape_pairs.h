// The one table that says which shapes can meet, and how.
#pragma once

#include "kernels/core/pairs.h"

// The routine of the moving bodies' overlap variant that a pair goes to.
typedef enum {
    CANNOT_MEET,
    MEETS_OWN_KIND,
    MEETS_PLANE,
    MEETS_MESH_WALL,
    MEETS_FIXED_HULL,
} contact_routine;

typedef struct {
    contact_routine routine;
    const char *law;  // unless the scene names one
    bool multi_point; // the two may touch in several places
    bool weighted;    // and those contacts have a `weight`
    // The mesh is met as flat facets, and can have no margin. While the pair has only one contact,
    // that keeps its history as one with a plane does.
    bool by_facets;
} shape_pair;

// By the kind of the moving bodies, and that of the other body.
extern const shape_pair shape_pairs[SHAPE_KINDS][SHAPE_KINDS];

static inline const shape_pair *shape_pair_of(const body_set *bodies, body_pair pair) {
    // The moving bodies are of one kind, which spares most pairs a look at their shapes.
    int b = pair.b < bodies->moving ? 0 : pair.b;
    return &shape_pairs[bodies->shapes[0]->kind][bodies->shapes[b]->kind];
}
