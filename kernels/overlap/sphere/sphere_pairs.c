#include "kernels/overlap/sphere/sphere_pairs.h"

#include "kernels/overlap/sphere/sphere_lanes.h"
#include "kernels/summation/summation.h"

#include <stdlib.h>

typedef struct {
    int threads;
    sphere_pairs *of_thread;
} team_pairs;

void *sphere_pairs_create(const option_list *options, int threads) {
    (void)options;
    team_pairs *all = allocate(1, sizeof *all);
    *all = (team_pairs){threads, allocate((size_t)threads, sizeof(sphere_pairs))};
    return all;
}

static void free_columns(sphere_pairs *own) {
    free(own->listed.place);
    free(own->touching.place);
    free(own->shifted);
}

void sphere_pairs_destroy(void *state) {
    team_pairs *all = state;
    for (int t = 0; t < all->threads; t++) {
        free_columns(&all->of_thread[t]);
        wall_pairs_free(&all->of_thread[t].walls);
    }
    free(all->of_thread);
    free(all);
}

static pair_columns columns_for(int capacity) {
    int32_t *block = allocate_untouched(3 * (size_t)capacity, sizeof *block);
    return (pair_columns){block, block + capacity, block + 2 * (size_t)capacity, 0, capacity};
}

// No thread needs it all, and what it does not touch costs no memory.
static void make_room(sphere_pairs *own, int pairs) {
    if (pairs + PAIRS_AT_A_TIME > own->listed.capacity) {
        free_columns(own);
        int blocks = (pairs + pairs / 8) / PAIRS_AT_A_TIME + 2;
        own->listed = columns_for(blocks * PAIRS_AT_A_TIME);
        own->touching = columns_for(blocks * PAIRS_AT_A_TIME + 2 * MOST_LANES);
        own->shifted = allocate_untouched((size_t)blocks, sizeof(bool));
    }
}

// Idle lanes repeat the last pair.
static void pad_pairs(pair_columns *pairs) {
    for (int i = pairs->count; i % WIDE_LANES != 0; i++) {
        pairs->place[i] = pairs->place[i - 1];
        pairs->a[i] = pairs->a[i - 1];
        pairs->b[i] = pairs->b[i - 1];
    }
}

static void list_own_pairs(sphere_pairs *own, const overlap_job *job, range bodies) {
    make_room(own, job->pairs->count);
    wall_pairs_begin(&own->walls, job->pairs);
    pair_columns listed = own->listed;
    listed.count = 0;
    for (int p = job->pairs->count - 1; p >= 0; p--) {
        body_pair pair = job->pairs->pairs[p];
        if (pair.a < bodies.begin || pair.a >= bodies.end) {
            continue;
        }
        if (pair.b >= job->bodies->moving) {
            wall_pairs_add(&own->walls, job, p);
            continue;
        }
        int i = listed.count++;
        bool *shifted = &own->shifted[i / PAIRS_AT_A_TIME];
        *shifted = (i % PAIRS_AT_A_TIME != 0 && *shifted) || pair.image != 0;
        listed.place[i] = p;
        listed.a[i] = pair.a;
        listed.b[i] = pair.b;
    }
    pad_pairs(&listed);
    own->listed = listed;
    own->version = job->pairs->version;
}

sphere_pairs *sphere_pairs_of(void *state, const overlap_job *job, const worker *self) {
    sphere_pairs *own = &((team_pairs *)state)->of_thread[self->thread];
    if (own->version != job->pairs->version) {
        list_own_pairs(own, job, own_bodies(self, job->bodies->moving));
    }
    return own;
}

WIDE_INLINE sphere_lanes gather_spheres(const pair_columns *pairs, int i, const overlap_job *job,
                                        bool shifted) {
    sphere_lanes spheres = spheres_at(job->bodies->poses, pairs->a + i, pairs->b + i);
    if (shifted) {
        shift_spheres(&spheres, job->pairs, pairs->place + i);
    }
    return spheres;
}

void pick_touching_spheres(sphere_pairs *own, const overlap_job *job, int begin) {
    const pair_columns listed = own->listed;
    pair_columns touching = own->touching;
    bool shifted = own->shifted[begin / PAIRS_AT_A_TIME];
    for (int i = begin; i < begin + PAIRS_AT_A_TIME && i < listed.count; i += WIDE_LANES) {
        sphere_lanes spheres = gather_spheres(&listed, i, job, shifted);
        unsigned bits = touching_lanes(&spheres, job->gap) & wide_first_lanes(listed.count - i);
        wide_compress(touching.a + touching.count, listed.a + i, bits);
        wide_compress(touching.b + touching.count, listed.b + i, bits);
        touching.count += wide_compress(touching.place + touching.count, listed.place + i, bits);
    }
    own->touching.count = touching.count;
}

void emit_sphere_contacts(sphere_pairs *own, const overlap_job *job) {
    pair_columns *touching = &own->touching;
    contact_stream *out = job->contacts;
    pad_pairs(touching);
    for (int i = 0; i < touching->count; i += WIDE_LANES) {
        contacts_reserve_lanes(out);
        int at = out->count;
        sphere_lanes s = gather_spheres(touching, i, job, job->pairs->periodic);
        sphere_contacts found = contacts_of(&s, job->gap);
        wide_store(out->amount + at, found.depth);
        wide_store(out->extent + at, found.reduced_radius);
        wide_vec3_store(out->normal[0] + at, out->normal[1] + at, out->normal[2] + at,
                        found.normal);
        wide_vec3_store(out->arm[0] + at, out->arm[1] + at, out->arm[2] + at,
                        wide_vec3_scale(found.arm, found.normal));
        __builtin_memcpy(out->pair + at, touching->place + i, WIDE_LANES * sizeof(int32_t));
        out->count += __builtin_popcount(wide_first_lanes(touching->count - i));
    }
    touching->count = 0;
}
