// A step of the tracks: each piercing is one line-plane intersection, and each segment of the
// contact line one tetrahedron. The work is in the frame of a, with the origin at its apex.

#include "kernels/overlap/polyhedron/tracked/tracks.h"

// Body b as a sees it.
typedef struct {
    wide_mat3 rotation;
    wide_vec3 offset; // of its apex
} relative_pose;

typedef struct {
    wide_vec3 edge;
    wide along;     // the edge, from its point on the spine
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

// `spine` is NULL for cones.
WIDE_INLINE void locate(located_piercing *at, const track_piercing *p, const track_spine *spine,
                        const relative_pose *b) {
    wide_vec3 between = b->offset;
    if (spine) {
        at->on_a = spine->on_a;
        at->on_b = wide_vec3_add(b->offset, wide_mat3_apply(b->rotation, spine->on_b));
        between = wide_vec3_sub(at->on_b, at->on_a);
    }
    wide_vec3 of_a = p->of_a;
    wide_vec3 of_b = wide_mat3_apply(b->rotation, p->of_b);
    wide slope = wide_vec3_dot(of_a, of_b);
    wide_mask edge_of_a = wide_less(wide_set(0), slope);
    wide height =
        wide_select(edge_of_a, wide_vec3_dot(of_b, between), -wide_vec3_dot(of_a, between));
    at->of_a = edge_of_a;
    at->edge = wide_vec3_select(edge_of_a, of_a, of_b);
    at->along = height / slope;
}

WIDE_INLINE wide_vec3 point_of(const located_piercing *p, bool cones, wide_vec3 apex_b) {
    wide_vec3 start =
        wide_vec3_select(p->of_a, cones ? (wide_vec3){0} : p->on_a, cones ? apex_b : p->on_b);
    return wide_vec3_add_scaled(start, p->along, p->edge);
}

WIDE_INLINE wide_mask within_range(const located_piercing *at, const track_piercing *p) {
    return wide_and(wide_less(wide_load_floats(p->low), at->along),
                    wide_less(at->along, wide_load_floats(p->high)));
}

// Between an edge of a and an edge of b, a segment shrinks to nothing as the two cross.
WIDE_INLINE wide_mask segment_remains(const located_piercing *p, const located_piercing *q,
                                      wide_vec3 segment) {
    wide twist = wide_vec3_dot(segment, wide_vec3_cross(p->edge, q->edge));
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
    wide_vec3 swept = wide_vec3_cross(p, wide_vec3_sub(q, p));
    total->area = wide_vec3_add(total->area, swept);
    total->moment =
        wide_vec3_add_scaled(total->moment, -wide_vec3_dot(apex_b, swept), wide_vec3_add(p, q));
}

WIDE_INLINE void prefetch_ahead(const void *place, size_t bytes, ptrdiff_t ahead) {
#pragma GCC unroll 16
    for (size_t line = 0; line < bytes; line += CACHE_LINE) {
        __builtin_prefetch((const char *)place + ahead + line, 0, 2);
    }
}

// One block on its way through the passes below.
typedef struct {
    track_head *head;
    wide_mask holds;
    relative_pose b;
    wide_mat3 to_world;
    sums total;
    wide radius;        // of a
    wide reach_squared; // roughly, of the points that went into the sums
} block_work;

WIDE_INLINE void relate_poses(block_work *w, const overlap_job *job) {
    const track_head *head = w->head;
    const pose *poses = job->bodies->poses;
    wide_row a = wide_row_gather(poses, sizeof(pose), head->a);
    wide_vec3 centres =
        wide_vec3_sub(wide_row_gather(poses, sizeof(pose), head->b).vector, a.vector);
    w->radius = a.scalar;
    if (job->pairs->periodic) {
        centres = wide_vec3_add(
            centres, wide_row_gather(job->pairs->shifts, sizeof(image_shift), head->image).vector);
    }
    wide_quat orientation = wide_quat_gather(&poses->orientation, sizeof(pose), head->a);
    wide_quat turn =
        wide_quat_multiply(wide_quat_conjugate(orientation),
                           wide_quat_gather(&poses->orientation, sizeof(pose), head->b));
    wide_mat3 to_world = wide_mat3_from_quat(orientation);
    wide_mat3 rotation = wide_mat3_from_quat(turn);
    wide_vec3 offset = wide_vec3_add(
        wide_vec3_sub(wide_mat3_apply(wide_mat3_transpose(to_world), centres), head->apex_a),
        wide_mat3_apply(rotation, head->apex_b));
    w->to_world = to_world;
    w->b = (relative_pose){rotation, offset};
    w->holds = within_allowance(head, offset, turn);
}

// `ahead` is the way in bytes to the block that is to be fetched meanwhile.
WIDE_INLINE void locate_piercings(const block_work *w, located_piercing *line, int n, bool cones,
                                  ptrdiff_t ahead) {
    const track_piercing *piercings = block_piercings(w->head);
    const track_spine *spine = block_spine(w->head, n);
    const relative_pose b = w->b;
    for (int i = 0; i < n; i++) {
        prefetch_ahead(&piercings[i].of_a, sizeof(wide_vec3), ahead);
        locate(&line[i], piercings + i, cones ? NULL : spine + i, &b);
    }
}

WIDE_INLINE void walk_contact_line(block_work *w, const located_piercing *line, int n, bool cones,
                                   ptrdiff_t ahead) {
    const track_piercing *piercings = block_piercings(w->head);
    const track_spine *spine = block_spine(w->head, n);
    const relative_pose b = w->b;
    wide_mask holds = w->holds;
    sums total = {0};
    if (!cones) {
        const track_caps *caps = block_caps(w->head, n);
        total.volume = caps->volume_a + caps->volume_b;
        total.moment = wide_vec3_add(caps->moment_a, wide_mat3_apply(b.rotation, caps->moment_b));
        total.moment = wide_vec3_add_scaled(total.moment, 4.0 * caps->volume_b, b.offset);
    }
    wide reach_squared = wide_vec3_dot(b.offset, b.offset);
    const located_piercing *p = &line[n - 1];
    wide_vec3 from = point_of(p, cones, b.offset);
    for (int i = 0; i < n; i++) {
        prefetch_ahead(&piercings[i].of_b, sizeof *piercings - sizeof(wide_vec3), ahead);
        const located_piercing *q = &line[i];
        wide_vec3 to = point_of(q, cones, b.offset);
        holds = wide_and(holds, wide_and(within_range(q, piercings + i),
                                         segment_remains(p, q, wide_vec3_sub(to, from))));
        two_cones(&total, b.offset, from, to);
        reach_squared = wide_max(reach_squared, q->along * q->along);
        if (!cones) {
            reach_squared = wide_max(reach_squared, wide_vec3_dot(to, to));
            prefetch_ahead(spine + i, sizeof *spine, ahead);
            add_strip(&total, 1, (wide_vec3){0}, p->on_a, from, to, q->on_a);
            add_strip(&total, -1, b.offset, p->on_b, from, to, q->on_b);
        }
        p = q;
        from = to;
    }
    wide between = -wide_vec3_dot(b.offset, total.area);
    w->total = (sums){total.volume + between, wide_vec3_add_scaled(total.moment, between, b.offset),
                      total.area};
    w->holds = holds;
    w->reach_squared = reach_squared;
}

// The sums' rounding grows with the cube of their reach. An overlap that has become tiny or slid
// far from its apexes must be found afresh, before that is more than 1e-11 of its volume or than
// the rounding of the poses brings anyway.
WIDE_INLINE wide_mask keeps_its_digits(const block_work *w, wide area) {
    wide allowed = 1e4 * w->total.volume + w->radius * area;
    return wide_and(
        wide_less(1e3 * LEAST_AREA_SHARE * w->reach_squared, area),
        wide_less(w->reach_squared * w->reach_squared * w->reach_squared, allowed * allowed));
}

// Writes a contact for every lane after the stream's last, and returns the lanes that hold.
WIDE_INLINE unsigned write_contacts(const block_work *w, contact_stream *out) {
    const sums *total = &w->total;
    wide area_squared = wide_vec3_dot(total->area, total->area);
    wide per_area = wide_inverse_sqrt(area_squared);
    wide_vec3 arm = wide_mat3_apply(
        w->to_world, wide_vec3_add_scaled(w->head->apex_a, 0.25 / total->volume, total->moment));
    wide_vec3 normal = wide_vec3_scale(per_area, wide_mat3_apply(w->to_world, total->area));
    int i = out->count;
    __builtin_memcpy(out->pair + i, w->head->pair, sizeof w->head->pair);
    wide_store(out->amount + i, total->volume * (1.0 / 6));
    wide_store(out->extent + i, 0.5 * area_squared * per_area);
    wide_vec3_store(out->arm[0] + i, out->arm[1] + i, out->arm[2] + i, arm);
    wide_vec3_store(out->normal[0] + i, out->normal[1] + i, out->normal[2] + i, normal);
    wide_mask solid = wide_less(wide_set(0), total->volume);
    return wide_bits(
        wide_and(wide_and(w->holds, solid), keeps_its_digits(w, area_squared * per_area)));
}

// Takes the contacts of lost tracks out of the stream again, from the last lane down.
static void drop_lanes(track_set *set, int g, int block, unsigned lost, contact_stream *out,
                       int first) {
    while (lost) {
        int lane = 31 - __builtin_clz(lost);
        lost ^= 1U << lane;
        contact last = contacts_get(out, --out->count);
        contacts_set(out, first + lane, out->pair[out->count], &last);
        tracks_lose(set, g, block * WIDE_LANES + lane);
    }
}

// A block's arithmetic is one long chain. Short passes over a batch of blocks let the processor
// work on several chains at once, while the next batch is on its way from memory.
enum { BATCH = 3 };

WIDE_INLINE void sum_blocks(block_work *work, int count, int n, bool cones, ptrdiff_t ahead) {
    located_piercing lines[BATCH * MOST_PIERCINGS];
    for (int k = 0; k < count; k++) {
        locate_piercings(&work[k], lines + k * n, n, cones, ahead);
    }
    for (int k = 0; k < count; k++) {
        walk_contact_line(&work[k], lines + k * n, n, cones, ahead);
    }
}

static void evaluate_batch(track_set *set, int g, int first, int count, int step,
                           const overlap_job *job) {
    const track_group *group = &set->groups[g];
    ptrdiff_t ahead = (ptrdiff_t)group->block_size * step * BATCH;
    block_work work[BATCH];
    for (int k = 0; k < count; k++) {
        work[k].head = block_head(group, first + k * step);
        relate_poses(&work[k], job);
        prefetch_ahead(work[k].head, offsetof(track_head, offset), ahead);
    }
    if (group->cones) {
        sum_blocks(work, count, group->piercings, true, ahead);
    } else {
        sum_blocks(work, count, group->piercings, false, ahead);
    }
    contact_stream *out = job->contacts;
    for (int k = 0; k < count; k++) {
        int block = first + k * step;
        prefetch_ahead(work[k].head->offset, sizeof(track_head) - offsetof(track_head, offset),
                       ahead);
        contacts_reserve_lanes(out);
        unsigned used = wide_first_lanes(group->count - block * WIDE_LANES);
        unsigned lost = used & ~write_contacts(&work[k], out);
        int written = out->count;
        out->count += __builtin_popcount(used);
        if (lost) {
            drop_lanes(set, g, block, lost, out, written);
        }
    }
}

static void evaluate_group(track_set *set, int g, const overlap_job *job, bool backwards) {
    int blocks = (set->groups[g].count + WIDE_LANES - 1) / WIDE_LANES;
    for (int done = 0; done < blocks; done += BATCH) {
        evaluate_batch(set, g, backwards ? blocks - 1 - done : done,
                       blocks - done < BATCH ? blocks - done : BATCH, backwards ? -1 : 1, job);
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
