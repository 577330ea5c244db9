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

// How far the overlap reaches behind two flush faces.
static double width_behind(const pair_frame *frame, const overlap_outline *outline, int k) {
    int face = outline->flush.faces[NEAR][k];
    double width = 0;
    for (const inner_edge *e = outline->edges; e < outline->edges + outline->edge_count; e++) {
        width = greater(width, -lesser(hull_height(frame->near, face, e->from),
                                       hull_height(frame->near, face, e->to)));
    }
    return width;
}

// An edge that has a flush face on its left, seen from outside, for a weight of 1.
static void share_edge(overlap_moments *moments, double weight, vec3 p, vec3 q, bool with_moments) {
    vec3 swept = vec3_cross(vec3_sub(p, moments->centroid), vec3_sub(q, p));
    moments->area = vec3_add_scaled(moments->area, -0.25 * weight, swept);
    if (with_moments) {
        area_moment_add(moments, -0.5 * weight, p, q);
    }
}

bool share_flush_faces(const pair_frame *frame, const overlap_outline *outline,
                       overlap_moments *moments) {
    const flush_faces *flush = &outline->flush;
    const side keeper = flush->keeper;
    // A convex solid holds at least a third of a face's area times its width.
    for (int k = 0; k < flush->count; k++) {
        if (3 * flush->count * flush->gap > SHARED_FACE_GAP * width_behind(frame, outline, k)) {
            return false;
        }
    }
    const hull *own = keeper == NEAR ? frame->near : frame->far;
    double unshared = vec3_length(moments->area);
    for (const inner_edge *e = outline->edges; e < outline->edges + outline->edge_count; e++) {
        if (e->owner == keeper) {
            int sides = is_flush(flush, keeper, own->edges[e->edge].left) -
                        is_flush(flush, keeper, own->edges[e->edge].right);
            share_edge(moments, keeper == NEAR ? sides : -sides, e->from, e->to,
                       frame->with_moments);
        }
    }
    // The line has near's faces on its left. Far's are on its right, but count negative.
    for (const piercing *p = outline->piercings; p < outline->piercings + outline->piercing_count;
         p++) {
        share_edge(moments, is_flush(flush, keeper, p->ahead[keeper]), p->point,
                   outline->piercings[p->next].point, frame->with_moments);
    }
    return vec3_length(moments->area) > 1e-4 * unshared;
}
