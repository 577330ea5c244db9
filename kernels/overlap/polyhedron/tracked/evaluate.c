// A step of the tracks: from the poses of their bodies to their contacts.

#include "kernels/overlap/polyhedron/tracked/flush_lines.h"

// What takes a result from the track's frame to the world.
typedef struct {
    wide_mat3 rotation;
    wide_vec3 centres; // from the track's a to its b
    wide radius;       // of its a
} world_frame;

WIDE_INLINE void relate_poses(block_work *w, world_frame *world, bool swapped,
                              const overlap_job *job) {
    const track_head *head = w->head;
    const int32_t *a = swapped ? head->b : head->a;
    const int32_t *b = swapped ? head->a : head->b;
    const pose *poses = job->bodies->poses;
    wide_row first = wide_row_gather(poses, sizeof(pose), a);
    wide_vec3 centres = wide_vec3_sub(wide_row_gather(poses, sizeof(pose), b).vector, first.vector);
    if (job->pairs->periodic) {
        centres = wide_vec3_add_scaled(
            centres, wide_set(swapped ? -1 : 1),
            wide_row_gather(job->pairs->shifts, sizeof(image_shift), head->image).vector);
    }
    wide_quat orientation = wide_quat_gather(&poses->orientation, sizeof(pose), a);
    wide_quat turn = wide_quat_multiply(wide_quat_conjugate(orientation),
                                        wide_quat_gather(&poses->orientation, sizeof(pose), b));
    fetch_like(w, head, offsetof(track_head, apex_a));
    *world = (world_frame){wide_mat3_from_quat(orientation), centres, first.scalar};
    w->rotation = wide_mat3_from_quat(turn);
    w->offset = wide_vec3_add(
        wide_vec3_sub(wide_mat3_apply(wide_mat3_transpose(world->rotation), centres), head->apex_a),
        wide_mat3_apply(w->rotation, head->apex_b));
    w->holds = wide_and(within_allowance(head, w->offset, turn), guard_stands(&head->guard, w));
}

// Out of line, as few scenes have any.
static __attribute__((noinline)) void sum_flush_lines(block_work *work, int count, int n,
                                                      bool with_moments) {
    located_piercing line[MOST_PIERCINGS];
    for (block_work *w = work; w < work + count; w++) {
        locate_piercings(w, line, GENERAL, n);
        walk_contact_line(w, line, FLUSH, n, with_moments);
        halve_flush_faces(w, line, n, with_moments);
    }
}

// The volume's error is about one rounding of the terms that cancel to it, as it is for sign masks.
// An overlap that has become tiny beside them must be found afresh, before that is a quarter of
// what exact variants may differ by.
WIDE_INLINE wide_mask keeps_its_digits(const block_work *w, wide radius, wide area) {
    wide allowed = 2e6 * w->total.volume + 500 * radius * area;
    return wide_and(wide_less(30 * LEAST_AREA_SHARE * w->reach_squared, area),
                    wide_less(w->terms_squared, allowed * allowed));
}

// Writes a contact for every lane after the stream's last, and returns the lanes that hold.
WIDE_INLINE unsigned write_contacts(const block_work *w, const world_frame *world, bool swapped,
                                    contact_stream *out) {
    const sums *total = &w->total;
    wide area_squared = wide_vec3_dot(total->area, total->area);
    wide per_area = wide_inverse_sqrt(area_squared);
    wide_vec3 arm =
        wide_mat3_apply(world->rotation,
                        wide_vec3_add_scaled(w->head->apex_a, 0.25 / total->volume, total->moment));
    wide_vec3 normal = wide_vec3_scale(per_area, wide_mat3_apply(world->rotation, total->area));
    fetch_like(w, &w->head->apex_a, 2 * sizeof(wide_vec3));
    if (swapped) {
        arm = wide_vec3_sub(arm, world->centres);
        normal = wide_vec3_negate(normal);
    }
    int i = out->count;
    __builtin_memcpy(out->pair + i, w->head->pair, sizeof w->head->pair);
    wide_store(out->amount + i, total->volume * (1.0 / 6));
    wide_store(out->extent + i, 0.5 * area_squared * per_area);
    wide_vec3_store(out->arm[0] + i, out->arm[1] + i, out->arm[2] + i, arm);
    wide_vec3_store(out->normal[0] + i, out->normal[1] + i, out->normal[2] + i, normal);
    wide_mask solid = wide_less(wide_set(0), total->volume);
    return wide_bits(wide_and(wide_and(w->holds, solid),
                              keeps_its_digits(w, world->radius, area_squared * per_area)));
}

WIDE_INLINE void write_moments(const block_work *w, const world_frame *world, bool swapped,
                               contact_stream *out) {
    wide_vec3 moment = wide_vec3_scale(wide_set(swapped ? 1.0 / 6 : -1.0 / 6),
                                       wide_mat3_apply(world->rotation, w->area_moment));
    int i = out->count;
    wide_vec3_store(out->moment[0] + i, out->moment[1] + i, out->moment[2] + i, moment);
}

// Takes the contacts of lost tracks out of the stream again, from the last lane down.
static void drop_lanes(track_set *set, int g, int block, unsigned lost, contact_stream *out,
                       int first) {
    while (lost) {
        int lane = 31 - __builtin_clz(lost);
        lost ^= 1U << lane;
        tracks_lose(set, g, block * WIDE_LANES + lane, contacts_get(out, first + lane).normal,
                    true);
        contact last = contacts_get(out, --out->count);
        contacts_set(out, first + lane, out->pair[out->count], &last);
    }
}

WIDE_INLINE void evaluate_batch(track_set *set, int g, int first, int count, int step,
                                const overlap_job *job, bool with_moments) {
    const track_group *group = &set->groups[g];
    bool swapped = group->kind == CORNER_OF_B;
    block_work work[BATCH];
    world_frame worlds[BATCH];
    for (int k = 0; k < count; k++) {
        work[k].head = block_head(group, first + k * step);
        work[k].ahead = (ptrdiff_t)group->block_size * step * BATCH;
        relate_poses(&work[k], &worlds[k], swapped, job);
    }
    if (group->kind == FLUSH) {
        sum_flush_lines(work, count, group->piercings, with_moments);
    } else {
        sum_overlaps(work, count, group, with_moments);
    }
    contact_stream *out = job->contacts;
    for (int k = 0; k < count; k++) {
        int block = first + k * step;
        contacts_reserve_lanes(out);
        unsigned used = wide_first_lanes(group->count - block * WIDE_LANES);
        unsigned lost = used & ~write_contacts(&work[k], &worlds[k], swapped, out);
        if (with_moments) {
            write_moments(&work[k], &worlds[k], swapped, out);
        }
        int written = out->count;
        out->count += __builtin_popcount(used);
        if (lost) {
            drop_lanes(set, g, block, lost, out, written);
        }
    }
}

// Two copies of the code, so that a law that needs no moments pays nothing for them.
typedef void batch_evaluator(track_set *set, int g, int first, int count, int step,
                             const overlap_job *job);

static void batch_without_moments(track_set *set, int g, int first, int count, int step,
                                  const overlap_job *job) {
    evaluate_batch(set, g, first, count, step, job, false);
}

static void batch_with_moments(track_set *set, int g, int first, int count, int step,
                               const overlap_job *job) {
    evaluate_batch(set, g, first, count, step, job, true);
}

static void evaluate_group(track_set *set, int g, const overlap_job *job, bool backwards) {
    batch_evaluator *evaluate =
        job->contacts->with_moments ? batch_with_moments : batch_without_moments;
    int blocks = (set->groups[g].count + WIDE_LANES - 1) / WIDE_LANES;
    for (int done = 0; done < blocks; done += BATCH) {
        evaluate(set, g, backwards ? blocks - 1 - done : done,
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
