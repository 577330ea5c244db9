// Finds flush faces, and takes them out of the area vector.
#pragma once

#include "kernels/overlap/polyhedron/outline.h"

// Those that are parallel and no more than `most` apart. Returns false if there are too many.
bool find_flush_faces(const pair_frame *frame, double most, flush_faces *found);

// The moments are those of the outline, in which a flush face counts as its keeper's. This makes it
// count as neither's. Returns false if the gaps between such faces could spoil the volume, or if
// next to nothing is left of the area vector.
bool share_flush_faces(const pair_frame *frame, const overlap_outline *outline,
                       overlap_moments *moments);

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
