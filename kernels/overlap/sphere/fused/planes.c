#include "kernels/overlap/sphere/fused/planes.h"

#include "kernels/law/lane_motion.h"

#include <stdlib.h>
#include <string.h>

void plane_pairs_free(plane_pairs *planes) {
    free(planes->vectors);
    free(planes->history);
}

static wide_vec3 *history_of(const plane_pairs *planes, int vector, const force_job *force) {
    return planes->history + (ptrdiff_t)vector * force->law.history.rows;
}

void plane_pairs_add(plane_pairs *planes, const force_job *force, int place) {
    const int rows = force->law.history.rows;
    int lane = planes->pair_count++ % WIDE_LANES;
    if (lane == 0) {
        RESERVE(planes->vectors, planes->capacity, planes->count + 1);
        RESERVE(planes->history, planes->history_capacity, (planes->count + 1) * rows);
        memset(history_of(planes, planes->count, force), 0, (size_t)rows * sizeof(wide_vec3));
        planes->vectors[planes->count++] = (plane_vector){0};
    }
    plane_vector *v = &planes->vectors[planes->count - 1];
    for (int k = lane; k < WIDE_LANES; k++) {
        v->places[k] = place;
        v->a[k] = force->pairs->pairs[place].a;
        v->b[k] = force->pairs->pairs[place].b;
    }
    v->listed |= (uint8_t)(1U << lane);
    if (force->touched[place] == force->now - 1) {
        v->touching |= (uint8_t)(1U << lane);
        for (int r = 0; r < rows; r++) {
            wide_vec3_set_lane(history_of(planes, planes->count - 1, force) + r, lane,
                               force->springs[(ptrdiff_t)place * rows + r].force);
        }
    }
}

WIDE_INLINE void find_geometry(contact_lanes *c, const plane_vector *v, const load_job *out) {
    const pose *poses = out->force->bodies->poses;
    wide_row sphere = wide_row_gather(poses, sizeof(pose), v->a);
    wide_vec3 offset =
        wide_vec3_sub(wide_row_gather(poses, sizeof(pose), v->b).vector, sphere.vector);
    wide_mat3 axes = wide_mat3_from_quat(wide_quat_gather(&poses->orientation, sizeof(pose), v->b));
    c->normal = wide_vec3_negate(wide_mat3_transpose(axes).z);
    wide least = wide_set(0 - out->gap);
    wide depth = wide_max(sphere.scalar - wide_vec3_dot(offset, c->normal), least);
    c->a = v->a;
    c->b = v->b;
    c->used = wide_bits(wide_less(least, depth)) & v->listed;
    c->continued = v->touching;
    c->repeated = 0;
    c->amount = depth;
    c->extent = sphere.scalar;
    c->arm_a = wide_vec3_scale(sphere.scalar - 0.5 * depth, c->normal);
    c->arm_b = wide_vec3_sub(c->arm_a, offset);
}

static void keep_contacts(const contact_lanes *c, const plane_vector *v, contact_stream *kept) {
    for (unsigned bits = c->used; bits; bits &= bits - 1) {
        int k = __builtin_ctz(bits);
        contact one = {wide_lane(&c->amount, k), wide_vec3_lane(&c->arm_a, k),
                       wide_vec3_lane(&c->normal, k), wide_lane(&c->extent, k)};
        contacts_add(kept, v->places[k], &one);
    }
}

WIDE_INLINE void deliver(const contact_lanes *c, const plane_vector *v, const load_job *out) {
    load_lanes loads = loads_of(c, law_gives_couples(&out->force->law));
    if (out->totals) {
        wide_vec3_add_to_rows(&out->totals->force, sizeof(load), v->a, -1, loads.force);
        wide_vec3_add_to_rows(&out->totals->torque, sizeof(load), v->a, 1, loads.torque_a);
    }
    if (!out->totals || out->kept) {
        alignas(CACHE_LINE) pair_load parts[WIDE_LANES];
        scatter_loads(parts, wide_in_order, &loads);
        for (unsigned bits = c->used; bits; bits &= bits - 1) {
            int k = __builtin_ctz(bits);
            out->force->pair_loads[v->places[k]] = parts[k];
            out->force->touched[v->places[k]] = out->force->now;
        }
    }
}

int plane_pairs_find_loads(plane_pairs *planes, range batch, const load_job *out) {
    plane_vector *vectors = planes->vectors + batch.begin;
    const int count = batch.end - batch.begin;
    contact_lanes contacts[PLANE_BATCH];
    for (int k = 0; k < count; k++) {
        find_geometry(&contacts[k], &vectors[k], out);
        find_relative_motion(&contacts[k], out->force);
        contacts[k].history = history_of(planes, batch.begin + k, out->force);
        if (out->kept) {
            keep_contacts(&contacts[k], &vectors[k], out->kept);
        }
    }
    out->force->law.variant->respond_in_lanes(contacts, count, out->force);
    int touching = 0;
    for (int k = 0; k < count; k++) {
        vectors[k].touching = (uint8_t)contacts[k].used;
        touching += __builtin_popcount(contacts[k].used);
        deliver(&contacts[k], &vectors[k], out);
    }
    return touching;
}

void plane_pairs_write_springs(const plane_pairs *planes, const force_job *force, uint32_t stamp) {
    for (int i = 0; i < planes->count; i++) {
        const plane_vector *v = &planes->vectors[i];
        for (unsigned bits = v->touching; bits; bits &= bits - 1) {
            int k = __builtin_ctz(bits);
            store_history_lane(force, v->places[k], history_of(planes, i, force), k);
            force->touched[v->places[k]] = stamp;
        }
    }
}
