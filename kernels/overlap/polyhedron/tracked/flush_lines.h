// What a block of FLUSH tracks does beyond the GENERAL ones: it proves that the faces are still
// flush, and takes them out of the area vector. Only evaluate.c includes this.
#pragma once

#include "kernels/overlap/polyhedron/tracked/contact_lines.h"

// A bound on how far any two of the flush faces are apart.
WIDE_INLINE wide flush_gap(const block_work *w, const wide_vec3 *flush) {
    wide turned = wide_set(0);
    for (ptrdiff_t k = 0; k < 2; k++) {
        turned += sum_of_sizes(wide_vec3_sub(wide_mat3_apply(w->rotation, flush[FLUSH_AXES_B + k]),
                                             flush[FLUSH_AXES_A + k]));
    }
    wide_vec3 at_first = flush[FLUSH_OFFSETS];
    return at_first.z + wide_abs(wide_vec3_dot(flush[FLUSH_AXES_A], w->offset) - at_first.x) +
           wide_abs(wide_vec3_dot(flush[FLUSH_AXES_A + 1], w->offset) - at_first.y) +
           flush[FLUSH_LIMITS].x * turned;
}

// Of a's flush faces in the overlap.
typedef struct {
    wide_vec3 area;   // times 2
    wide_vec3 moment; // the integral of x cross n, times 6
    wide size;        // at least twice their area
} flush_sums;

WIDE_INLINE void add_flush_triangle(flush_sums *total, wide weight, wide_vec3 p, wide_vec3 q,
                                    wide_vec3 r, bool with_moments) {
    wide_vec3 area =
        wide_vec3_scale(weight, wide_vec3_cross(wide_vec3_sub(q, p), wide_vec3_sub(r, p)));
    total->area = wide_vec3_add(total->area, area);
    total->size += sum_of_sizes(area);
    if (with_moments) {
        total->moment = wide_vec3_add(total->moment,
                                      wide_vec3_cross(wide_vec3_add(p, wide_vec3_add(q, r)), area));
    }
}

// A shared face counted as a's, and is to count as neither's: half of it comes off.
WIDE_INLINE void halve_flush_faces(block_work *w, const located_piercing *line, int n,
                                   bool with_moments) {
    const wide_vec3 *flush = block_vectors(w->head) + vector_count(GENERAL, n);
    const char *weights = (const char *)&flush[FLUSH_WEIGHTS];
    fetch_like(w, flush, (FLUSH_WEIGHTS + 1) * sizeof *flush);
    flush_sums shared = {flush[FLUSH_CAP_AREA], flush[FLUSH_CAP_MOMENT], flush[FLUSH_LIMITS].z};
    wide_vec3 from = point_of(w, line, n - 1, GENERAL, w->offset);
    for (int before = n - 1, i = 0; i < n; before = i++) {
        wide_vec3 to = point_of(w, line, i, GENERAL, w->offset);
        wide weight;
        __builtin_memcpy(&weight, weights + (size_t)before * sizeof weight, sizeof weight);
        add_flush_triangle(&shared, weight, from, to, line[before].on_a, with_moments);
        add_flush_triangle(&shared, weight, line[i].on_a, line[before].on_a, to, with_moments);
        from = to;
    }
    if (with_moments) {
        wide_vec3 centroid = wide_vec3_scale(0.25 / w->total.volume, w->total.moment);
        w->area_moment =
            wide_vec3_add_scaled(wide_vec3_add_scaled(w->area_moment, wide_set(0.5), shared.moment),
                                 wide_set(-1.5), wide_vec3_cross(centroid, shared.area));
    }
    w->total.area = wide_vec3_add_scaled(w->total.area, wide_set(-0.5), shared.area);

    // The volume between the two faces of a pair counts as an error, in units of a rounding.
    wide gap = flush_gap(w, flush);
    wide between = 0x1p53 * gap * shared.size;
    w->terms_squared += between * between;
    w->holds = wide_and(w->holds, wide_less(gap, flush[FLUSH_LIMITS].y));
}
