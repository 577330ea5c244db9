// The overlap of a block of tracks, from their contact lines: each piercing is one line-plane
// intersection, and each segment one tetrahedron. The work is in the frame of a, with the origin at
// its apex. It serves tracks in doubles (evaluate.c) and in floats (float_tracks.c).
#pragma once

#include "kernels/overlap/polyhedron/tracked/tracks.h"

// A block's arithmetic is one long chain. Short passes over a batch of blocks let the processor
// work on several chains at once, while the next batch is on its way from memory.
enum { BATCH = 2 };

typedef struct {
    wide volume;      // times 6
    wide_vec3 moment; // times 24
    wide_vec3 area;   // times 2
} sums;

// One block on its way through a step.
typedef struct {
    track_head *head;
    ptrdiff_t ahead; // bytes to the block that is to be fetched meanwhile
    wide_mask holds;
    wide_mat3 rotation; // of b
    wide_vec3 offset;   // of b's apex
    sums total;
    wide_vec3 area_moment; // G times -6, if it is asked for
    wide reach_squared;    // roughly, of the points that went into the sums
    wide terms_squared;    // roughly, of the terms that cancel to the volume
} block_work;

typedef struct {
    wide_vec3 edge;
    wide along;     // the edge, from its point on the spine
    wide_mask of_a; // the edge is a's
    wide_vec3 on_a, on_b;
} located_piercing;

// Each part of a block fetches its like in a later one as it is used, which spreads the traffic.
WIDE_INLINE void fetch_like(const block_work *w, const void *part, size_t bytes) {
#pragma GCC unroll 16
    for (size_t line = 0; line < bytes; line += CACHE_LINE) {
        __builtin_prefetch((const char *)part + w->ahead + line);
    }
}

WIDE_INLINE wide_mask within_allowance(const track_head *head, wide_vec3 offset, wide_quat turn) {
    wide_vec3 moved = wide_vec3_sub(offset, wide_vec3_load_floats(head->offset));
    wide_vec3 axis = wide_vec3_load_floats(head->turn + 1);
    wide_quat turned =
        wide_quat_sub(turn, (wide_quat){wide_load_floats(head->turn[0]), axis.x, axis.y, axis.z});
    wide by_offset = wide_vec3_dot(moved, moved);
    wide by_turn = wide_load_floats(head->lever) * wide_quat_dot(turned, turned);
    // Whether the roots of these two add up to less than the allowance's, without taking any.
    wide rest = wide_load_floats(head->allowance) - by_offset - by_turn;
    return wide_less(4 * by_offset * by_turn, rest * wide_abs(rest));
}

WIDE_INLINE wide_mask guard_stands(const track_guard *guard, const block_work *w) {
    wide_vec3 across =
        wide_vec3_cross(wide_vec3_load_floats(guard->of_a.direction),
                        wide_mat3_apply(w->rotation, wide_vec3_load_floats(guard->of_b.direction)));
    wide_vec3 way =
        wide_vec3_add(wide_vec3_sub(w->offset, wide_vec3_load_floats(guard->of_a.point)),
                      wide_mat3_apply(w->rotation, wide_vec3_load_floats(guard->of_b.point)));
    return wide_less(wide_load_floats(guard->least), wide_vec3_dot(way, across));
}

WIDE_INLINE wide sum_of_sizes(wide_vec3 v) {
    return wide_abs(v.x) + wide_abs(v.y) + wide_abs(v.z);
}

WIDE_INLINE wide_mask within_range(wide along, const track_range *limits) {
    return wide_and(wide_less(wide_load_floats(limits->low), along),
                    wide_less(along, wide_load_floats(limits->high)));
}

// How far along an edge through the origin it meets a plane through `point`.
WIDE_INLINE wide way_to_plane(wide_vec3 edge, wide_vec3 normal, wide_vec3 point) {
    return wide_vec3_dot(normal, point) * wide_inverse(wide_vec3_dot(normal, edge));
}

// G from the corners of the contact line, as in `area_moment_add`, once the centroid is known.
WIDE_INLINE void sum_area_moment(block_work *w, const wide_vec3 *corners, int n) {
    wide_vec3 centroid = wide_vec3_scale(0.25 / w->total.volume, w->total.moment);
    wide_vec3 sum = {0};
    wide_vec3 p = wide_vec3_sub(corners[n - 1], centroid);
    for (int i = 0; i < n; i++) {
        wide_vec3 q = wide_vec3_sub(corners[i], centroid);
        wide squares = wide_vec3_dot(p, wide_vec3_add(p, q)) + wide_vec3_dot(q, q);
        sum = wide_vec3_add_scaled(sum, squares, wide_vec3_sub(q, p));
        p = q;
    }
    w->area_moment = sum;
}

// Two edges span a tetrahedron, whose volume turns negative as they part.
WIDE_INLINE void sum_crossing(block_work *w, bool with_moments) {
    const wide_vec3 *vectors = block_vectors(w->head);
    const track_range *ranges = block_ranges(w->head, CROSSING, 4);
    wide_vec3 edge_a = vectors[0];
    wide_vec3 edge_b = wide_mat3_apply(w->rotation, vectors[1]);
    fetch_like(w, vectors, 2 * sizeof *vectors);
    wide along[4];
    const wide offset_squared = wide_vec3_dot(w->offset, w->offset);
    wide reach_squared = offset_squared;
    wide_mask holds = w->holds;
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        along[i] = i % 2 == 0 ? way_to_plane(edge_a, wide_mat3_apply(w->rotation, vectors[2 + i]),
                                             w->offset)
                              : -way_to_plane(edge_b, vectors[2 + i], w->offset);
        fetch_like(w, &vectors[2 + i], sizeof *vectors);
        fetch_like(w, &ranges[i], sizeof *ranges);
    }
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        holds = wide_and(holds, within_range(i < 2 ? along[i] : -along[i], &ranges[i]));
        reach_squared = wide_max(reach_squared, along[i] * along[i]);
    }
    wide spans = (along[2] - along[0]) * (along[3] - along[1]);
    wide_vec3 area = wide_vec3_scale(spans, wide_vec3_cross(edge_a, edge_b));
    wide volume = -wide_vec3_dot(w->offset, area);
    wide_vec3 corners =
        wide_vec3_add_scaled(wide_vec3_add(w->offset, w->offset), along[0] + along[2], edge_a);
    corners = wide_vec3_add_scaled(corners, along[1] + along[3], edge_b);
    w->total = (sums){volume, wide_vec3_scale(volume, corners), area};
    w->holds = holds;
    w->reach_squared = reach_squared;
    w->terms_squared = offset_squared * spans * spans;
    if (with_moments) {
        const wide_vec3 line[] = {
            wide_vec3_scale(along[0], edge_a), wide_vec3_add_scaled(w->offset, along[1], edge_b),
            wide_vec3_scale(along[2], edge_a), wide_vec3_add_scaled(w->offset, along[3], edge_b)};
        sum_area_moment(w, line, 4);
    }
}

// Any point of the face serves as its apex. The one above the corner keeps all digits, however far
// the corner has slid.
WIDE_INLINE void locate_corner(block_work *w, located_piercing *line, int n) {
    const wide_vec3 *vectors = block_vectors(w->head);
    wide_vec3 normal = wide_mat3_apply(w->rotation, vectors[0]);
    wide height = wide_vec3_dot(normal, w->offset);
    fetch_like(w, vectors, sizeof *vectors);
    for (int i = 0; i < n; i++) {
        line[i].along = height * wide_inverse(wide_vec3_dot(normal, vectors[1 + i]));
    }
    w->offset = wide_vec3_scale(height, normal);
}

WIDE_INLINE void locate_piercings(const block_work *w, located_piercing *line, track_kind kind,
                                  int n) {
    const wide_vec3 *vectors = block_vectors(w->head);
    const wide_mat3 rotation = w->rotation;
    const wide_vec3 offset = w->offset;
    for (located_piercing *at = line; at < line + n; at++, vectors += 2) {
        fetch_like(w, vectors, sizeof *vectors);
        wide_vec3 between = offset;
        if (kind == GENERAL) {
            at->on_a = vectors[2 * n];
            at->on_b = wide_vec3_add(offset, wide_mat3_apply(rotation, vectors[2 * n + 1]));
            between = wide_vec3_sub(at->on_b, at->on_a);
        }
        wide_vec3 of_a = vectors[0];
        wide_vec3 of_b = wide_mat3_apply(rotation, vectors[1]);
        wide slope = wide_vec3_dot(of_a, of_b);
        wide_mask edge_of_a = wide_less(wide_set(0), slope);
        wide height =
            wide_select(edge_of_a, wide_vec3_dot(of_b, between), -wide_vec3_dot(of_a, between));
        at->of_a = edge_of_a;
        at->edge = wide_vec3_select(edge_of_a, of_a, of_b);
        at->along = height * wide_inverse(slope);
    }
}

WIDE_INLINE wide_vec3 point_of(const block_work *w, const located_piercing *line, int i,
                               track_kind kind, wide_vec3 offset) {
    const located_piercing *p = &line[i];
    if (kind == CORNER) {
        return wide_vec3_scale(p->along, block_vectors(w->head)[1 + i]);
    }
    wide_vec3 start = kind == CONES ? wide_vec3_select(p->of_a, (wide_vec3){0}, offset)
                                    : wide_vec3_select(p->of_a, p->on_a, p->on_b);
    return wide_vec3_add_scaled(start, p->along, p->edge);
}

// Between an edge of a and an edge of b, a segment shrinks to nothing as the two cross.
WIDE_INLINE wide_mask segment_remains(const located_piercing *p, const located_piercing *q,
                                      wide_vec3 segment) {
    wide twist = wide_vec3_dot(segment, wide_vec3_cross(p->edge, q->edge));
    wide zero = wide_set(0);
    return wide_at_most(wide_select(q->of_a, twist, zero), wide_select(p->of_a, twist, zero));
}

// The cone from `apex` over the flat quadrilateral (p_spine, p, q, q_spine), times `sign`.
WIDE_INLINE void add_strip(sums *total, wide_number sign, wide_vec3 apex, wide_vec3 p_spine,
                           wide_vec3 p, wide_vec3 q, wide_vec3 q_spine) {
    wide_vec3 diagonal = wide_vec3_cross(wide_vec3_sub(q, apex), wide_vec3_sub(p_spine, apex));
    wide first = sign * wide_vec3_dot(wide_vec3_sub(p, apex), diagonal);
    wide second = -sign * wide_vec3_dot(wide_vec3_sub(q_spine, apex), diagonal);
    wide_vec3 shared = wide_vec3_add(apex, wide_vec3_add(p_spine, q));
    total->volume += first + second;
    total->moment = wide_vec3_add_scaled(total->moment, first + second, shared);
    total->moment = wide_vec3_add_scaled(total->moment, first, p);
    total->moment = wide_vec3_add_scaled(total->moment, second, q_spine);
}

// The tetrahedron between both apexes and the segment. What all of them have in common is left for
// the end: the volume follows from the area vector, and every centroid has a quarter of b's apex.
WIDE_INLINE void two_cones(sums *total, wide_vec3 apex_b, wide_vec3 p, wide_vec3 q) {
    wide_vec3 swept = wide_vec3_cross(p, wide_vec3_sub(q, p));
    total->area = wide_vec3_add(total->area, swept);
    total->moment =
        wide_vec3_add_scaled(total->moment, -wide_vec3_dot(apex_b, swept), wide_vec3_add(p, q));
}

WIDE_INLINE sums sum_caps(const block_work *w, int n) {
    const wide_vec3 *caps = block_vectors(w->head) + 4 * n;
    fetch_like(w, caps, CAP_VECTORS * sizeof *caps);
    wide_vec3 moment =
        wide_vec3_add(caps[CAP_MOMENT_A], wide_mat3_apply(w->rotation, caps[CAP_MOMENT_B]));
    return (sums){.volume = caps[CAP_VOLUMES].x + caps[CAP_VOLUMES].y,
                  .moment = wide_vec3_add_scaled(moment, 4.0 * caps[CAP_VOLUMES].y, w->offset)};
}

WIDE_INLINE void walk_contact_line(block_work *w, const located_piercing *line, track_kind kind,
                                   int n, bool with_moments) {
    wide_vec3 corners[MOST_PIERCINGS];
    const wide_vec3 *vectors = block_vectors(w->head);
    const track_range *ranges = block_ranges(w->head, kind, n);
    const wide_vec3 offset = w->offset;
    wide_mask holds = w->holds;
    const bool has_spine = kind == GENERAL || kind == FLUSH;
    sums total = has_spine ? sum_caps(w, n) : (sums){0};
    const wide offset_squared = wide_vec3_dot(offset, offset);
    wide reach_squared = offset_squared;
    const located_piercing *p = &line[n - 1];
    wide_vec3 from = point_of(w, line, n - 1, kind, offset);
    for (int i = 0; i < n; i++) {
        fetch_like(w, &vectors[kind == CORNER ? 1 + i : 2 * i + 1], sizeof *vectors);
        fetch_like(w, &ranges[i], sizeof *ranges);
        const located_piercing *q = &line[i];
        wide_vec3 to = point_of(w, line, i, kind, offset);
        holds = wide_and(holds, within_range(q->along, &ranges[i]));
        if (kind != CORNER) {
            holds = wide_and(holds, segment_remains(p, q, wide_vec3_sub(to, from)));
        }
        two_cones(&total, offset, from, to);
        reach_squared = wide_max(reach_squared, q->along * q->along);
        if (has_spine) {
            fetch_like(w, &vectors[2 * (n + i)], 2 * sizeof *vectors);
            reach_squared = wide_max(reach_squared, wide_vec3_dot(to, to));
            add_strip(&total, 1, (wide_vec3){0}, p->on_a, from, to, q->on_a);
            add_strip(&total, -1, offset, p->on_b, from, to, q->on_b);
        }
        if (with_moments) {
            corners[i] = to;
        }
        p = q;
        from = to;
    }
    wide between = -wide_vec3_dot(offset, total.area);
    w->total = (sums){total.volume + between, wide_vec3_add_scaled(total.moment, between, offset),
                      total.area};
    w->holds = holds;
    w->reach_squared = reach_squared;
    w->terms_squared = (has_spine ? reach_squared : offset_squared) * reach_squared * reach_squared;
    if (with_moments) {
        sum_area_moment(w, corners, n);
    }
}

WIDE_INLINE void sum_lines(block_work *work, int count, track_kind kind, int n, bool with_moments) {
    located_piercing lines[BATCH][MOST_PIERCINGS];
    for (int k = 0; k < count; k++) {
        if (kind == CORNER) {
            locate_corner(&work[k], lines[k], n);
        } else {
            locate_piercings(&work[k], lines[k], kind, n);
        }
    }
    for (int k = 0; k < count; k++) {
        walk_contact_line(&work[k], lines[k], kind, n, with_moments);
    }
}

// Each kind gets code of its own. FLUSH is in flush_lines.h.
WIDE_INLINE void sum_overlaps(block_work *work, int count, const track_group *group,
                              bool with_moments) {
    if (group->kind == CROSSING) {
        for (int k = 0; k < count; k++) {
            sum_crossing(&work[k], with_moments);
        }
    } else if (group->kind == CONES) {
        sum_lines(work, count, CONES, group->piercings, with_moments);
    } else if (group->kind == GENERAL) {
        sum_lines(work, count, GENERAL, group->piercings, with_moments);
    } else {
        sum_lines(work, count, CORNER, group->piercings, with_moments);
    }
}
