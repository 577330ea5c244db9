#include "kernels/overlap/polyhedron/flush_faces.h"

#include "kernels/core/wide.h"

bool find_flush_faces(const pair_frame *frame, double most, flush_faces *found) {
    const hull *near = frame->near;
    found->count = 0;
    found->gap = 0;
    for (int g = 0; g < frame->far->face_count; g++) {
        vec3 normal = mat3_apply(frame->rotation, hull_normal(frame->far, g));
        double offset = frame->far->offset[g] + vec3_dot(normal, frame->translation);
        for (int first = 0; first < near->face_count; first += WIDE_LANES) {
            wide nx = wide_load(near->nx + first) - normal.x;
            wide ny = wide_load(near->ny + first) - normal.y;
            wide nz = wide_load(near->nz + first) - normal.z;
            wide gap = wide_abs(wide_load(near->offset + first) - offset) +
                       2 * frame->size * (wide_abs(nx) + wide_abs(ny) + wide_abs(nz));
            unsigned bits = wide_bits(wide_at_most(gap, wide_set(most))) &
                            wide_first_lanes(near->face_count - first);
            for (; bits; bits &= bits - 1) {
                if (found->count == MOST_FLUSH_FACES) {
                    return false;
                }
                found->faces[NEAR][found->count] = first + __builtin_ctz(bits);
                found->faces[FAR][found->count++] = g;
                found->gap = greater(found->gap, wide_lane(&gap, __builtin_ctz(bits)));
            }
        }
    }
    return true;
}
