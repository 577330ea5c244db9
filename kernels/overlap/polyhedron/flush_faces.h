// Faces of two bodies that lie in one plane and look the same way, as in a stack of bricks.
#pragma once

#include "kernels/overlap/polyhedron/overlap_moments.h"

typedef enum { NEAR, FAR } side;

enum { MOST_FLUSH_FACES = 12 };

// Of each two, the keeper's face is taken to bound the overlap, and the other is ignored.
typedef struct {
    side keeper;
    int count;
    int32_t faces[2][MOST_FLUSH_FACES]; // by side
    double gap;                         // the most that any two are apart, near the smaller body
} flush_faces;

// Those that are parallel and no more than `most` apart. Returns false if there are too many.
bool find_flush_faces(const pair_frame *frame, double most, flush_faces *found);

static inline bool is_flush(const flush_faces *flush, side s, int face) {
    for (int k = 0; k < flush->count; k++) {
        if (flush->faces[s][k] == face) {
            return true;
        }
    }
    return false;
}

static inline bool is_ignored(const flush_faces *flush, side s, int face) {
    return flush->count > 0 && s != flush->keeper && is_flush(flush, s, face);
}
