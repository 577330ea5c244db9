// A step of the tracks: each piercing is one line-plane intersection, and each segment of the
// contact line one tetrahedron. The work is in the frame of a, with the origin at its apex.

#include "kernels/overlap/polyhedron/tracked/tracks.h"

// Body b as a sees it.
typedef struct {
    wide_mat3 rotation;
    wide_vec3 offset; // of its apex
} relative_pose;

typedef struct {
    wide_vec3 point;
    wide_vec3 edge;
    wide_mask of_a; // the edge is a's
    wide_vec3 on_a, on_b;
} located_piercing;

typedef struct {
    wide volume;      // times 6
    wide_vec3 moment; // times 24, but see `two_cones`
    wide_vec3 area;   // times 2
} sums;

WIDE_INLINE wide_vec3 load_floats3(const float rows[][WIDE_LANES]) {
    return (wide_vec3){wide_load_floats(rows[0]), wide_load_floats(rows[1]),
                       wide_load_floats(rows[2])};
}

WIDE_INLINE wide_mask within_allowance(const track_head *head, wide_vec3 offset, wide_quat turn) {
    wide_vec3 moved = wide_vec3_sub(offset, load_floats3(head->offset));
    wide_vec3 axis = load_floats3(head->turn + 1);
    wide_quat turned =
        wide_quat_sub(turn, (wide_quat){wide_load_floats(head->turn[0]), axis.x, axis.y, axis.z});
    return wide_less(wide_vec3_dot(moved, moved) +
                         wide_load_floats(head->lever) * wide_quat_dot(turned, turned),
                     wide_load_floats(head->allowance));
}

// `spine` is NULL for cones. Clears the lanes of *holds whose piercing has left its range.
WIDE_INLINE located_piercing locate(const track_piercing *p, const track_spine *spine,
                                    const relative_pose *b, wide_mask *holds) {
    located_piercing at = {.on_b = b->offset};
    wide_vec3 between = b->offset;
    if (spine) {
        at.on_a = spine->on_a;
        at.on_b = wide_vec3_add(b->offset, wide_mat3_apply(b->rotation, spine->on_b));
        between = wide_vec3_sub(at.on_b, at.on_a);
    }
    wide_vec3 of_b = wide_mat3_apply(b->rotation, p->of_b);
    wide slope = wide_vec3_dot(p->of_a, of_b);
    at.of_a = wide_less(wide_set(0), slope);
    at.edge = wide_vec3_select(at.of_a, p->of_a, of_b);
    wide_vec3 normal = wide_vec3_select(at.of_a, of_b, p->of_a);
    wide along = wide_vec3_dot(normal, between) * wide_inverse(wide_abs(slope));
    at.point = wide_vec3_add_scaled(wide_vec3_select(at.of_a, at.on_a, at.on_b), along, at.edge);
    *holds = wide_and(*holds, wide_less(wide_load_floats(p->low), along));
    *holds = wide_and(*holds, wide_less(along, wide_load_floats(p->high)));
    return at;
}

// Between an edge of a and an edge of b, a segment shrinks to nothing as the two cross.
WIDE_INLINE wide_mask segment_remains(const located_piercing *p, const located_piercing *q) {
    wide twist =
        wide_vec3_dot(wide_vec3_sub(q->point, p->point), wide_vec3_cross(p->edge, q->edge));
    wide zero = wide_set(0);
    return wide_at_most(wide_select(q->of_a, twist, zero), wide_select(p->of_a, twist, zero));
}

// The cone from `apex` over the flat quadrilateral (p_spine, p, q, q_spine), times `sign`.
WIDE_INLINE void add_strip(sums *total, double sign, wide_vec3 apex, wide_vec3 p_spine, wide_vec3 p,
                           wide_vec3 q, wide_vec3 q_spine) {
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
    wide_vec3 swept = wide_vec3_cross(p, q);
    total->area = wide_vec3_add(total->area, swept);
    total->moment =
        wide_vec3_add_scaled(total->moment, -wide_vec3_dot(apex_b, swept), wide_vec3_add(p, q));
}

WIDE_INLINE sums walk_contact_line(track_head *head, int n, bool cones, const relative_pose *b,
                                   wide_mask *holds) {
    const track_piercing *piercings = block_piercings(head);
    const track_spine *spine = block_spine(head, n);
    sums total = {0};
    if (!cones) {
        const track_caps *caps = block_caps(head, n);
        total.volume = caps->volume_a + caps->volume_b;
        total.moment = wide_vec3_add(caps->moment_a, wide_mat3_apply(b->rotation, caps->moment_b));
        total.moment = wide_vec3_add_scaled(total.moment, 4.0 * caps->volume_b, b->offset);
    }
    const located_piercing first = locate(piercings, cones ? NULL : spine, b, holds);
    located_piercing p = first;
    for (int i = 1; i <= n; i++) {
        located_piercing q =
            i < n ? locate(piercings + i, cones ? NULL : spine + i, b, holds) : first;
        *holds = wide_and(*holds, segment_remains(&p, &q));
        two_cones(&total, b->offset, p.point, q.point);
        if (!cones) {
            add_strip(&total, 1, (wide_vec3){0}, p.on_a, p.point, q.point, q.on_a);
            add_strip(&total, -1, b->offset, p.on_b, p.point, q.point, q.on_b);
        }
        p = q;
    }
    wide between = -wide_vec3_dot(b->offset, total.area);
    total.volume += between;
    total.moment = wide_vec3_add_scaled(total.moment, between, b->offset);
    return total;
}

// Writes a contact for every lane after the stream's last, and returns the lanes that hold.
WIDE_INLINE unsigned evaluate_block(track_head *head, int n, bool cones, const overlap_job *job) {
    const pose *poses = job->bodies->poses;
    wide_vec3 centres = wide_vec3_sub(wide_row_gather(poses, sizeof(pose), head->b).vector,
                                      wide_row_gather(poses, sizeof(pose), head->a).vector);
    if (job->pairs->periodic) {
        centres = wide_vec3_add(
            centres, wide_row_gather(job->pairs->shifts, sizeof(image_shift), head->image).vector);
    }
    wide_quat orientation = wide_quat_gather(&poses->orientation, sizeof(pose), head->a);
    wide_quat turn =
        wide_quat_multiply(wide_quat_conjugate(orientation),
                           wide_quat_gather(&poses->orientation, sizeof(pose), head->b));
    wide_mat3 to_world = wide_mat3_from_quat(orientation);
    relative_pose b = {.rotation = wide_mat3_from_quat(turn)};
    b.offset = wide_vec3_add(
        wide_vec3_sub(wide_mat3_apply(wide_mat3_transpose(to_world), centres), head->apex_a),
        wide_mat3_apply(b.rotation, head->apex_b));

    wide_mask holds = within_allowance(head, b.offset, turn);
    sums total = walk_contact_line(head, n, cones, &b, &holds);
    wide area_squared = wide_vec3_dot(total.area, total.area);
    holds = wide_and(holds, wide_less(wide_set(0), wide_min(area_squared, total.volume)));

    wide per_area = wide_inverse_sqrt(area_squared);
    wide_vec3 centroid =
        wide_vec3_add_scaled(head->apex_a, 0.25 * wide_inverse(total.volume), total.moment);
    contact_stream *out = job->contacts;
    int i = out->count;
    __builtin_memcpy(out->pair + i, head->pair, sizeof head->pair);
    wide_store(out->amount + i, total.volume * (1.0 / 6));
    wide_store(out->extent + i, 0.5 * area_squared * per_area);
    wide_vec3_store(out->arm[0] + i, out->arm[1] + i, out->arm[2] + i,
                    wide_mat3_apply(to_world, centroid));
    wide_vec3_store(out->normal[0] + i, out->normal[1] + i, out->normal[2] + i,
                    wide_vec3_scale(per_area, wide_mat3_apply(to_world, total.area)));
    return wide_bits(holds);
}

static unsigned evaluate_cones(track_head *head, int n, const overlap_job *job) {
    return evaluate_block(head, n, true, job);
}

static unsigned evaluate_others(track_head *head, int n, const overlap_job *job) {
    return evaluate_block(head, n, false, job);
}

static void evaluate_group(track_set *set, int g, const overlap_job *job, bool backwards) {
    const track_group *group = &set->groups[g];
    contact_stream *out = job->contacts;
    int blocks = (group->count + WIDE_LANES - 1) / WIDE_LANES;
    for (int k = 0; k < blocks; k++) {
        int block = backwards ? blocks - 1 - k : k;
        track_head *head = block_head(group, block);
        contacts_reserve_lanes(out);
        unsigned used = wide_first_lanes(group->count - block * WIDE_LANES);
        unsigned held = group->cones ? evaluate_cones(head, group->piercings, job)
                                     : evaluate_others(head, group->piercings, job);
        int first = out->count;
        out->count += __builtin_popcount(used);
        for (unsigned lost = used & ~held; lost;) {
            int lane = 31 - __builtin_clz(lost);
            lost ^= 1U << lane;
            contact last = contacts_get(out, --out->count);
            contacts_set(out, first + lane, out->pair[out->count], &last);
            tracks_lose(set, g, block * WIDE_LANES + lane);
        }
    }
}

int tracks_evaluate(track_set *set, const overlap_job *job, bool backwards) {
    int tracks = 0;
    for (int k = 0; k < set->group_count; k++) {
        int g = backwards ? set->group_count - 1 - k : k;
        tracks += set->groups[g].count;
        evaluate_group(set, g, job, backwards);
    }
    return tracks - set->lost_count;
}
