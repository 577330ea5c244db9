#include "kernels/overlap/polyhedron/tracked/afresh.h"

#include "kernels/overlap/polyhedron/support.h"
#include "kernels/overlap/polyhedron/tracked/gap.h"

// A hull with no more vertices is quicker to take whole than to cut.
enum { FEW_VERTICES = 16 };

// With more, a pass over the vertices takes longer than the waits that fetching ahead would spare.
enum { MANY_VERTICES = 512 };

// A better axis costs about as much as so many sign tests for each vertex of the hulls.
enum { TESTS_WORTH_AN_AXIS = 40, MOST_AXES = 6 };

void afresh_scratch_free(afresh_scratch *scratch) {
    if (scratch->masks) {
        sign_masks_destroy(scratch->masks);
    }
    hull_part_free(&scratch->parts[NEAR]);
    hull_part_free(&scratch->parts[FAR]);
}

// Puts the parts in the slab across the axis into `cut`. Returns the slab's thickness, and cuts
// nothing unless that is positive.
static double cut_to_slab(hull_part parts[2], const pair_frame *frame, vec3 axis, pair_frame *cut) {
    vec3 seen = mat3_apply(mat3_transpose(frame->rotation), vec3_negate(axis));
    double near_reach = hull_reach(frame->near, axis);
    double far_reach =
        frame->far->vertex_count > 0 ? hull_reach(frame->far, seen) : frame->far->offset[0];
    double thickness = near_reach + far_reach - vec3_dot(axis, frame->translation);
    if (!(thickness > 0)) {
        return thickness;
    }
    double taken = thickness + frame->shared;
    if (frame->near->vertex_count > FEW_VERTICES) {
        hull_part_cut(&parts[NEAR], frame->near, axis, near_reach - taken);
        cut->near = &parts[NEAR].hull;
    }
    if (frame->far->vertex_count > FEW_VERTICES) {
        hull_part_cut(&parts[FAR], frame->far, seen, far_reach - taken);
        cut->far = &parts[FAR].hull;
    }
    return thickness;
}

static bool is_too_thick(const pair_frame *cut, const pair_frame *frame) {
    return (int64_t)cut->near->vertex_count * cut->far->vertex_count >
           (int64_t)TESTS_WORTH_AN_AXIS * (frame->near->vertex_count + frame->far->vertex_count);
}

// The direction of the shortest way between the bodies once they have been drawn apart.
static vec3 better_axis(const pair_frame *frame, vec3 axis, double thickness) {
    pair_frame apart = *frame;
    apart.translation = vec3_add_scaled(frame->translation, 1.1 * thickness, axis);
    widen_gap(&apart, &axis, 0.1 * thickness);
    return axis;
}

bool overlap_afresh(afresh_scratch *scratch, const pair_frame *frame, vec3 axis,
                    overlap_moments *moments, int64_t *fallbacks) {
    scratch->masks = scratch->masks ? scratch->masks : sign_masks_create();
    if (frame->near->vertex_count <= FEW_VERTICES && frame->far->vertex_count <= FEW_VERTICES) {
        return sign_masks_overlap(scratch->masks, frame, moments, fallbacks);
    }
    if (frame->far->vertex_count == 0) {
        axis = vec3_negate(mat3_apply(frame->rotation, hull_normal(frame->far, 0)));
    }
    pair_frame cut = *frame;
    double thickness = cut_to_slab(scratch->parts, frame, axis, &cut);
    for (int k = 0; k < MOST_AXES && thickness > 0 && is_too_thick(&cut, frame); k++) {
        axis = better_axis(frame, axis, thickness);
        thickness = cut_to_slab(scratch->parts, frame, axis, &cut);
    }
    sign_verdict verdict = thickness > 0 ? sign_masks_trace(scratch->masks, &cut, moments) : APART;
    if (verdict == IN_DOUBT) {
        // Clipping starts from a closed solid.
        cut.near = frame->near;
        ++*fallbacks;
        return sign_masks_clip(scratch->masks, &cut, moments);
    }
    if (verdict == TRACED && cut.near != frame->near) {
        hull_part_rename(&scratch->parts[NEAR], NEAR, sign_masks_outline(scratch->masks));
    }
    if (verdict == TRACED && cut.far != frame->far) {
        hull_part_rename(&scratch->parts[FAR], FAR, sign_masks_outline(scratch->masks));
    }
    return verdict == TRACED;
}

// The vertex that lies deepest in the other body, by its edges.
typedef struct {
    const hull *hull;
    const int32_t *first, *end;
} deepest_vertex;

static int add_deepest(deepest_vertex *to, const hull *h, vec3 direction) {
    if (h->vertex_count <= FEW_VERTICES || h->vertex_count > MANY_VERTICES) {
        return 0;
    }
    const int32_t *start = &h->vertex_start[hull_support(h, direction)];
    *to = (deepest_vertex){h, h->vertex_edge + start[0], h->vertex_edge + start[1]};
    __builtin_prefetch(to->first);
    return 1;
}

static void fetch_face(const hull *h, int face) {
    __builtin_prefetch(&h->nx[face]);
    __builtin_prefetch(&h->ny[face]);
    __builtin_prefetch(&h->nz[face]);
    __builtin_prefetch(&h->offset[face]);
    __builtin_prefetch(&h->corner_edge[h->face_start[face]]);
    __builtin_prefetch(&h->corner_vertex[h->face_start[face]]);
}

static void fetch_numbers(const int32_t *numbers, int count) {
    for (int i = 0; i < count; i += CACHE_LINE / (int)sizeof *numbers) {
        __builtin_prefetch(numbers + i);
    }
}

void foresee_overlaps(const pair_frame *frames, const vec3 *axes, int count) {
    for (int i = 0; i < 2 * count; i++) {
        const hull *h = i % 2 == NEAR ? frames[i / 2].near : frames[i / 2].far;
        if (h->vertex_count > FEW_VERTICES && h->vertex_count <= MANY_VERTICES) {
            fetch_numbers(h->vertex_start, h->vertex_count);
            fetch_numbers(h->face_start, h->face_count);
        }
    }
    deepest_vertex deepest[2 * MOST_FORESEEN];
    deepest_vertex *end = deepest;
    for (int i = 0; i < count; i++) {
        end += add_deepest(end, frames[i].near, axes[i]);
        end += add_deepest(end, frames[i].far,
                           mat3_apply(mat3_transpose(frames[i].rotation), vec3_negate(axes[i])));
    }
    for (const deepest_vertex *v = deepest; v < end; v++) {
        for (const int32_t *e = v->first; e < v->end; e++) {
            __builtin_prefetch(&v->hull->edges[*e]);
        }
    }
    for (const deepest_vertex *v = deepest; v < end; v++) {
        const hull *h = v->hull;
        for (const int32_t *e = v->first; e < v->end; e++) {
            hull_edge edge = h->edges[*e];
            fetch_face(h, edge.left);
            fetch_face(h, edge.right);
            __builtin_prefetch(&h->vertex_edge[h->vertex_start[edge.tail]]);
            __builtin_prefetch(&h->vertex_edge[h->vertex_start[edge.head]]);
        }
    }
}
