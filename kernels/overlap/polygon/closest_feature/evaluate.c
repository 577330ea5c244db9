// Remembered features at the present poses, with one pair in each SIMD lane.
#include "kernels/overlap/polygon/closest_feature/features.h"

#include "kernels/core/wide2.h"

typedef struct {
    wide_vec2 turn;               // of a
    wide_placing b;               // as a sees it
    wide radii, tolerance, flush; // as in a polygon_pair
} pair_lanes;

typedef struct {
    wide_vec2 first, second;
} two_points;

WIDE_INLINE two_points gather_points(const void *first, const int32_t *places) {
    wide columns[4];
    wide_gather_rows(first, sizeof(feature_record), places, columns);
    return (two_points){{columns[0], columns[1]}, {columns[2], columns[3]}};
}

WIDE_INLINE pair_lanes gather_pairs(const overlap_job *job, const int32_t *places) {
    const pose *poses = job->bodies->poses;
    int32_t a[WIDE_LANES];
    int32_t b[WIDE_LANES];
    int32_t images[WIDE_LANES];
#pragma GCC unroll 8
    for (int i = 0; i < WIDE_LANES; i++) {
        body_pair pair = job->pairs->pairs[places[i]];
        a[i] = pair.a;
        b[i] = pair.b;
        images[i] = pair.image;
    }
    wide_row of_a = wide_row_gather(poses, sizeof(pose), a);
    wide_row of_b = wide_row_gather(poses, sizeof(pose), b);
    wide_vec2 offset = {of_b.vector.x - of_a.vector.x, of_b.vector.y - of_a.vector.y};
    if (job->pairs->periodic) {
        wide_vec3 shift = wide_row_gather(job->pairs->shifts, sizeof(image_shift), images).vector;
        offset = wide_vec2_add(offset, (wide_vec2){shift.x, shift.y});
    }
    wide_vec2 turn = wide_turn_of_quat(wide_quat_gather(&poses->orientation, sizeof(pose), a));
    wide_quat q = wide_quat_gather(&poses->orientation, sizeof(pose), b);
    wide_vec2 turn_b = wide_vec2_select(wide_less(wide_set(0), of_b.scalar), wide_turn_of_quat(q),
                                        wide_normal_of_quat(q));
    wide radii = of_a.scalar + of_b.scalar;
    wide tolerance = POLYGON_ROUNDING * (radii + wide_abs(offset.x) + wide_abs(offset.y));
    wide coordinates = wide_abs(of_a.vector.x) + wide_abs(of_a.vector.y) + wide_abs(of_b.vector.x) +
                       wide_abs(of_b.vector.y);
    return (pair_lanes){turn,
                        {wide_vec2_unrotate(turn, turn_b), wide_vec2_unrotate(turn, offset)},
                        radii,
                        tolerance,
                        tolerance + POSE_ROUNDING * coordinates};
}

static void fill_last_vector(place_list *list) {
    for (int i = list->count; i % WIDE_LANES != 0; i++) {
        list->places[i] = list->places[i - 1];
    }
}

WIDE_INLINE void add_places(place_list *list, const int32_t *places, unsigned lanes) {
    list->count += wide_compress(list->places + list->count, places, lanes);
}

// The corner is still the lowest while the edge's normal points into its Voronoi region.
void features_check_gaps(const overlap_job *job, const feature_record *records, place_list *list,
                         place_list *failed) {
    fill_last_vector(list);
    for (int i = 0; i < list->count; i += WIDE_LANES) {
        const int32_t *places = list->places + i;
        pair_lanes pair = gather_pairs(job, places);
        two_points edge = gather_points(&records->gap.normal, places);
        wide_mask of_b = wide_less(wide_set(0), edge.second.y);
        wide_placing a = wide_placing_inverse(pair.b);
        wide_vec2 normal =
            wide_vec2_unrotate(wide_vec2_select(of_b, a.turn, pair.b.turn), edge.first);
        wide gap = wide_vec2_dot(normal, gather_points(&records->gap.corner, places).first) +
                   wide_vec2_dot(edge.first, wide_vec2_select(of_b, a.shift, pair.b.shift)) -
                   edge.second.x;
        two_points sides = gather_points(&records->gap.back, places);
        wide rise =
            wide_min(wide_vec2_dot(normal, sides.first), wide_vec2_dot(normal, sides.second));
        unsigned apart = wide_bits(
            wide_and(wide_at_most(wide_set(0), gap), wide_at_most(-pair.tolerance, rise)));
        add_places(failed, places, ~apart & wide_first_lanes(list->count - i));
    }
}

// A cap_features in the frame of a.
typedef struct {
    wide_vec2 before, first, last, after, centroid, apex, rear;
    wide twice_area;
    wide_mask has_corners, has_apex;
} cap_lanes;

WIDE_INLINE cap_lanes gather_cap(const cap_features *caps, const int32_t *places) {
    two_points in = gather_points(&caps->before, places);
    two_points out = gather_points(&caps->last, places);
    two_points inner = gather_points(&caps->corners, places);
    two_points guards = gather_points(&caps->apex, places);
    return (cap_lanes){in.first,
                       in.second,
                       out.first,
                       out.second,
                       inner.second,
                       guards.first,
                       guards.second,
                       inner.first.y,
                       wide_less(wide_set(0), inner.first.x),
                       wide_less(wide_set(2), inner.first.x)};
}

WIDE_INLINE cap_lanes placed_cap(wide_placing p, cap_lanes c) {
    c.before = wide_placed(p, c.before);
    c.first = wide_placed(p, c.first);
    c.last = wide_placed(p, c.last);
    c.after = wide_placed(p, c.after);
    c.centroid = wide_placed(p, c.centroid);
    c.apex = wide_placed(p, c.apex);
    c.rear = wide_placed(p, c.rear);
    return c;
}

typedef struct {
    wide_vec2 at;
    // The least of the ends' distances from the other edge, times its length; negative if an end
    // is on the wrong side.
    wide clearance;
    wide cross, lengths_squared; // of both edges, for the angle
} crossing_lanes;

// Where one outline enters the other body, and the other outline leaves.
WIDE_INLINE crossing_lanes cross_edges(const cap_lanes *entering, const cap_lanes *leaving) {
    wide_vec2 in = wide_vec2_sub(entering->first, entering->before);
    wide_vec2 out = wide_vec2_sub(leaving->after, leaving->last);
    wide_vec2 between = wide_vec2_sub(entering->first, leaving->last);
    wide cross = wide_vec2_cross(out, in);
    wide first_inside = wide_vec2_cross(out, between);
    wide last_inside = wide_vec2_cross(between, in);
    wide clearance = wide_min(wide_min(first_inside, cross - first_inside),
                              wide_min(last_inside, cross - last_inside));
    wide in_squared = wide_vec2_dot(in, in);
    wide out_squared = wide_vec2_dot(out, out);
    wide inverse = wide_inverse(cross);
    // Along the shorter edge, whose ends have the smaller rounding errors.
    wide_vec2 at =
        wide_vec2_select(wide_less(in_squared, out_squared),
                         wide_vec2_add_scaled(entering->first, -first_inside * inverse, in),
                         wide_vec2_add_scaled(leaving->last, last_inside * inverse, out));
    return (crossing_lanes){at, clearance, cross, in_squared * out_squared};
}

// The outlines might cross twice more, where a cap comes out at the back of the other body. They
// do not if it stays short of two chords of that body, from its crossing edges to its rear.
WIDE_INLINE wide rear_clearance(const cap_lanes *cap, const cap_lanes *other) {
    wide_vec2 to_rear = wide_vec2_sub(other->rear, other->after);
    wide_vec2 from_rear = wide_vec2_sub(other->before, other->rear);
    wide_vec2 p =
        wide_vec2_sub(wide_vec2_select(cap->has_apex, cap->apex, cap->first), other->rear);
    wide_vec2 q = wide_vec2_sub(wide_vec2_select(cap->has_apex, cap->apex, cap->last), other->rear);
    wide least = wide_min(wide_min(wide_vec2_cross(to_rear, p), wide_vec2_cross(from_rear, p)),
                          wide_min(wide_vec2_cross(to_rear, q), wide_vec2_cross(from_rear, q)));
    return wide_select(cap->has_corners, least, wide_set(INFINITY));
}

// The cap between its two crossings, with moments about `origin`.
WIDE_INLINE void add_cap(wide_fan *sums, const cap_lanes *cap, wide_vec2 enters, wide_vec2 leaves,
                         wide_vec2 origin) {
    wide_vec2 from = wide_vec2_sub(enters, origin);
    wide_vec2 first = wide_vec2_select(cap->has_corners, wide_vec2_sub(cap->first, origin), from);
    wide_vec2 last = wide_vec2_select(cap->has_corners, wide_vec2_sub(cap->last, origin), from);
    wide_fan_add(sums, from, first);
    wide_fan_add(sums, first, last);
    wide_fan_add(sums, last, wide_vec2_sub(leaves, origin));
    sums->twice_area += cap->twice_area;
    sums->six_moments = wide_vec2_add_scaled(sums->six_moments, 3.0 * cap->twice_area,
                                             wide_vec2_sub(cap->centroid, origin));
}

WIDE_INLINE wide_mask is_steep(const crossing_lanes *c, wide chord_squared, wide area) {
    wide steepness = c->cross * chord_squared * wide_inverse_sqrt(c->lengths_squared);
    return wide_less(POLYGON_GRAZING * area, steepness);
}

// Writes a contact for each lane after the end of the stream, and returns the lanes that hold.
WIDE_INLINE unsigned write_contacts(const overlap_job *job, const feature_record *records,
                                    const int32_t *places) {
    pair_lanes pair = gather_pairs(job, places);
    cap_lanes a = gather_cap(&records->caps[0], places);
    cap_lanes b = placed_cap(pair.b, gather_cap(&records->caps[1], places));
    crossing_lanes p = cross_edges(&a, &b);
    crossing_lanes q = cross_edges(&b, &a);
    wide clearance = wide_min(wide_min(p.clearance, q.clearance),
                              wide_min(rear_clearance(&a, &b), rear_clearance(&b, &a)));
    wide_fan sums = {0};
    add_cap(&sums, &a, p.at, q.at, p.at);
    add_cap(&sums, &b, q.at, p.at, p.at);

    wide area = 0.5 * sums.twice_area;
    wide per_six_areas = wide_inverse(6.0 * area);
    wide_vec2 arm =
        wide_vec2_rotate(pair.turn, wide_vec2_add_scaled(p.at, per_six_areas, sums.six_moments));
    wide_vec2 chord = wide_vec2_rotate(pair.turn, wide_vec2_sub(q.at, p.at));
    wide chord_squared = wide_vec2_dot(chord, chord);
    wide per_length = wide_inverse_sqrt(chord_squared);
    wide_vec2 normal = wide_vec2_scale(per_length, wide_vec2_right(chord));

    const contact_stream out = *job->contacts;
    int i = out.count;
    __builtin_memcpy(out.pair + i, places, WIDE_LANES * sizeof *places);
    wide_store(out.amount + i, area);
    wide_store(out.extent + i, chord_squared * per_length);
    wide_vec3_store(out.arm[0] + i, out.arm[1] + i, out.arm[2] + i,
                    (wide_vec3){arm.x, arm.y, wide_set(0)});
    wide_vec3_store(out.normal[0] + i, out.normal[1] + i, out.normal[2] + i,
                    (wide_vec3){normal.x, normal.y, wide_set(0)});
    if (out.with_moments) { // `moment_of_chord`, with the origin at p
        wide moment = per_six_areas * wide_vec2_dot(sums.six_moments, wide_vec2_sub(q.at, p.at)) -
                      0.5 * chord_squared;
        wide_vec3_store(out.moment[0] + i, out.moment[1] + i, out.moment[2] + i,
                        (wide_vec3){wide_set(0), wide_set(0), moment});
    }
    // No edge or chord, not even of a plane's block, is longer than five times the radii.
    wide doubt = 5.0 * POLYGON_DOUBT * pair.flush * pair.radii;
    return wide_bits(
        wide_and(wide_and(wide_less(doubt, clearance), wide_less(wide_set(0), area)),
                 wide_and(is_steep(&p, chord_squared, area), is_steep(&q, chord_squared, area))));
}

void features_add_contacts(const overlap_job *job, const feature_record *records, place_list *list,
                           place_list *failed) {
    contact_stream *out = job->contacts;
    fill_last_vector(list);
    for (int i = 0; i < list->count; i += WIDE_LANES) {
        contacts_reserve_lanes(out);
        unsigned lanes = wide_first_lanes(list->count - i);
        unsigned holding = write_contacts(job, records, list->places + i) & lanes;
        if (__builtin_expect(holding == lanes, 1)) {
            out->count += __builtin_popcount(lanes);
            continue;
        }
        add_places(failed, list->places + i, lanes & ~holding);
        for (int first = out->count; holding; holding &= holding - 1) {
            int from = first + __builtin_ctz(holding);
            contact c = contacts_get(out, from);
            contacts_set(out, out->count++, out->pair[from], &c);
        }
    }
}
