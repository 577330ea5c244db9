#include "kernels/overlap/polyhedron/tracked/rounding.h"

#include "kernels/overlap/polyhedron/tracked/float_tracks.h"

#include <string.h>

// From each body's frame and metres to its contact axes and the job's units.
typedef struct {
    mat3 into[2]; // a's and b's
    double per_length;
} change_of_axes;

static vec3 longest_chord(const overlap_outline *outline) {
    vec3 longest = {0, 0, 0};
    for (int i = 1; i < outline->piercing_count; i++) {
        vec3 chord = vec3_sub(outline->piercings[i].point, outline->piercings[0].point);
        longest = vec3_dot(chord, chord) > vec3_dot(longest, longest) ? chord : longest;
    }
    return longest;
}

static quat unit_or_identity(quat q) {
    double length = sqrt(quat_dot(q, q));
    return length > 0 ? quat_scale(1 / length, q) : QUAT_IDENTITY;
}

// The turn that takes z along `normal` and x along `chord`, either way round.
static quat axes_along(vec3 normal, vec3 chord) {
    normal = normal.z < 0 ? vec3_negate(normal) : normal;
    quat tilt = unit_or_identity((quat){vec3_length(normal) + normal.z, -normal.y, normal.x, 0});
    vec3 flat = quat_unrotate(tilt, chord);
    flat = flat.x < 0 ? vec3_negate(flat) : flat;
    double length = sqrt(flat.x * flat.x + flat.y * flat.y);
    return quat_multiply(tilt, unit_or_identity((quat){length + flat.x, 0, 0, flat.y}));
}

// The axes are those that the floats stand for, so their rounding is no error.
static void set_axes(change_of_axes *change, single_track *track, int body, quat axes) {
    float *f = track->frames[body];
    f[0] = (float)axes.w;
    f[1] = (float)axes.x;
    f[2] = (float)axes.y;
    f[3] = (float)axes.z;
    // Volatile, so that a vectoriser cannot fold the conversion to floats and back.
    const volatile float *rounded = f;
    axes = unit_or_identity(
        (quat){(double)rounded[0], (double)rounded[1], (double)rounded[2], (double)rounded[3]});
    change->into[body] = mat3_transpose(mat3_from_quat(axes));
}

static vec3 read_rows(float rows[][WIDE_LANES], int lane) {
    return (vec3){(double)rows[0][lane], (double)rows[1][lane], (double)rows[2][lane]};
}

static void change_rows(float rows[][WIDE_LANES], int lane, const mat3 *into, double factor) {
    store_floats(rows, lane, vec3_scale(factor, mat3_apply(*into, read_rows(rows, lane))));
}

// In place. The proof's margins leave room for this second rounding.
static void change_proof(track_head *head, int lane, const change_of_axes *change) {
    const double per_length = change->per_length;
    change_rows(head->offset, lane, &change->into[0], per_length);
    track_line *lines[2] = {&head->guard.of_a, &head->guard.of_b};
    for (int body = 0; body < 2; body++) {
        change_rows(lines[body]->point, lane, &change->into[body], per_length);
        change_rows(lines[body]->direction, lane, &change->into[body], 1);
    }
    head->guard.least[lane] *= (float)per_length;
    head->lever[lane] *= (float)(per_length * per_length);
    head->allowance[lane] *= (float)(per_length * per_length);
    head->turn[0][lane] = 1;
    store_floats(head->turn + 1, lane, (vec3){0, 0, 0});
}

// 0 if a track's vector is in a's frame, and 1 if in b's.
static int owner_of_vector(track_kind kind, int k) {
    return kind == CORNER || kind == CORNER_OF_B ? k == 0
           : kind == CROSSING && k >= 2          ? 1 - k % 2
                                                 : k % 2;
}

static void change_vectors(single_track *track, const wide_vec3 *vectors, int lane,
                           const change_of_axes *change) {
    const double per_length = change->per_length;
    const double per_volume = per_length * per_length * per_length;
    const int count = vector_count(track->kind, track->piercings);
    const int spine = track->kind == GENERAL ? 2 * track->piercings : count;
    for (int k = 0; k < count; k++) {
        vec3 v = wide_vec3_lane(&vectors[k], lane);
        double factor = k < spine ? 1 : k < 2 * spine ? per_length : per_volume * per_length;
        track->vectors[k] =
            k == 2 * spine + CAP_VOLUMES
                ? vec3_scale(per_volume, v)
                : vec3_scale(factor, mat3_apply(change->into[owner_of_vector(track->kind, k)], v));
    }
}

void tracks_round_newest(track_set *from, track_set *to, const pair_frame *frame,
                         const overlap_outline *outline, vec3 area, const float_units *units) {
    const track_group *group = &from->groups[from->newest_group];
    if (group->kind == FLUSH) {
        return;
    }
    track_head *head = block_head(group, (group->count - 1) / WIDE_LANES);
    const int lane = (group->count - 1) % WIDE_LANES;
    single_track track; // left unfilled, for its size
    track.kind = group->kind;
    track.piercings = group->piercings;

    change_of_axes change = {.per_length = (double)units->per_length};
    const int far = frame->swapped == (group->kind == CORNER_OF_B);
    const quat axes = axes_along(area, longest_chord(outline));
    set_axes(&change, &track, !far, axes);
    set_axes(&change, &track, far, quat_multiply(quat_conjugate(frame->turn), axes));
    change_proof(head, lane, &change);
    for (size_t r = 0; r < PROOF_ROWS; r++) {
        memcpy(&track.proof[r], (char *)head + (r * WIDE_LANES + (size_t)lane) * sizeof(float),
               sizeof(float));
    }
    track.apex_a = mat3_apply(change.into[0], wide_vec3_lane(&head->apex_a, lane));
    track.apex_b = mat3_apply(change.into[1], wide_vec3_lane(&head->apex_b, lane));
    change_vectors(&track, block_vectors(head), lane, &change);
    const track_range *ranges = block_ranges(head, track.kind, track.piercings);
    for (int i = 0; i < track.piercings; i++) {
        track.low[i] = ranges[i].low[lane] * units->per_length;
        track.high[i] = ranges[i].high[lane] * units->per_length;
    }
    add_float_track(to, &track);
    tracks_take_back(from);
}

WIDE_INLINE void store_vector(float rows[][FLOAT_LANES], int lane, wide_vec3 v) {
    wide_store_floats(rows[0] + lane, v.x);
    wide_store_floats(rows[1] + lane, v.y);
    wide_store_floats(rows[2] + lane, v.z);
}

WIDE_INLINE void store_quat(float rows[][FLOAT_LANES], int lane, wide_quat q) {
    wide_store_floats(rows[0] + lane, q.w);
    store_vector(rows + 1, lane, (wide_vec3){q.x, q.y, q.z});
}

WIDE_INLINE wide_vec3 load_apex(const double rows[][FLOAT_LANES], int lane) {
    return wide_vec3_load(rows[0] + lane, rows[1] + lane, rows[2] + lane);
}

// The orientation of a body's contact axes. A frame's length is within 1e-7 of 1, which one of
// Newton's steps squares.
WIDE_INLINE wide_quat contact_axes(const pose *poses, const int32_t *bodies,
                                   const float frame[][FLOAT_LANES], int lane) {
    wide_quat f = {wide_load_floats(frame[0] + lane), wide_load_floats(frame[1] + lane),
                   wide_load_floats(frame[2] + lane), wide_load_floats(frame[3] + lane)};
    return wide_quat_multiply(wide_quat_gather(&poses->orientation, sizeof(pose), bodies + lane),
                              wide_quat_scale(1.5 - 0.5 * wide_quat_dot(f, f), f));
}

void round_poses(const block_pairs *block, const force_job *job, rounded_poses *to) {
    const pose *poses = job->bodies->poses;
    for (int k = 0; k < FLOAT_LANES; k += WIDE_LANES) {
        wide_vec3 centres =
            wide_vec3_sub(wide_row_gather(poses, sizeof(pose), block->b + k).vector,
                          wide_row_gather(poses, sizeof(pose), block->a + k).vector);
        if (job->pairs->periodic) {
            centres = wide_vec3_add_scaled(
                centres, wide_set(block->swapped ? -1 : 1),
                wide_row_gather(job->pairs->shifts, sizeof(image_shift), block->image + k).vector);
        }
        wide_quat of_a = contact_axes(poses, block->a, block->frame_a, k);
        wide_quat of_b = contact_axes(poses, block->b, block->frame_b, k);
        wide_vec3 apex_a = load_apex(block->apexes->of_a, k);
        wide_vec3 to_apex_b =
            wide_vec3_add(centres, wide_quat_rotate(of_b, load_apex(block->apexes->of_b, k)));
        store_vector(to->offset, k, wide_vec3_sub(wide_quat_unrotate(of_a, to_apex_b), apex_a));
        store_vector(to->apex_a, k, apex_a);
        store_vector(to->centres, k, centres);
        store_quat(to->orientation, k, of_a);
        store_quat(to->turn, k, wide_quat_multiply(wide_quat_conjugate(of_a), of_b));
    }
}
