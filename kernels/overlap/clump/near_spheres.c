#include "kernels/overlap/clump/near_spheres.h"

#include "kernels/core/wide.h"

#include <stdlib.h>

enum { BLOCK = 188, BODIES_AHEAD = 64 };

static void add_entry(near_spheres *near, body_pair bodies, sphere_pair spheres) {
    RESERVE(near->spheres, near->capacity, near->count + 1);
    RESERVE(near->bodies, near->body_capacity, near->count + 1);
    near->spheres[near->count] = spheres;
    near->bodies[near->count++] = bodies;
}

// A sphere of a that is not near b's bounding sphere is near none of b's own.
static void list_two_clumps(near_spheres *near, const placed_spheres *placed,
                            const overlap_job *job, int place, double skin) {
    const body_pair pair = job->pairs->pairs[place];
    const vec3 offset = pair_offset(job->pairs, job->bodies->poses, pair);
    const range of_b = {placed->first[pair.b], placed->first[pair.b + 1]};
    for (int i = placed->first[pair.a]; i < placed->first[pair.a + 1]; i++) {
        vec3 to_b = vec3_sub(offset, placed->spheres[i].centre);
        double reach = (placed->spheres[i].radius + job->gap + skin) * (1 + 1e-9);
        double bound = reach + job->bodies->poses[pair.b].radius;
        if (vec3_dot(to_b, to_b) > bound * bound) {
            continue;
        }
        for (int j = of_b.begin; j < of_b.end; j += WIDE_LANES) {
            wide_row other =
                wide_row_gather(placed->spheres + j, sizeof(clump_sphere), wide_in_order);
            wide_vec3 way = wide_vec3_add(wide_vec3_set(to_b), other.vector);
            wide both = reach + other.scalar;
            unsigned bits = wide_bits(wide_at_most(wide_vec3_dot(way, way), both * both));
            for (bits &= wide_first_lanes(of_b.end - j); bits; bits &= bits - 1) {
                add_entry(near, pair, (sphere_pair){i, j + __builtin_ctz(bits), place});
            }
        }
    }
}

void near_spheres_list(near_spheres *near, const placed_spheres *placed, const overlap_job *job,
                       range places, double skin) {
    const body_set *bodies = job->bodies;
    near->count = 0;
    for (int place = places.end - 1; place >= places.begin; place--) {
        body_pair pair = job->pairs->pairs[place];
        shape_kind other = pair.b < bodies->moving ? SHAPE_CLUMP : bodies->shapes[pair.b]->kind;
        if (other == SHAPE_CLUMP) {
            list_two_clumps(near, placed, job, place, skin);
        }
        // No skin bounds how far a plane that turns may move, so every sphere counts as near it.
        for (int i = placed->first[pair.a]; other == SHAPE_PLANE && i < placed->first[pair.a + 1];
             i++) {
            add_entry(near, pair, (sphere_pair){i, placed->first[pair.b], place});
        }
    }
    // The lanes beyond the end then read bodies and spheres that exist.
    for (int k = 0; near->count > 0 && k < WIDE_LANES; k++) {
        near->spheres[near->count + k] = near->spheres[0];
        near->bodies[near->count + k] = near->bodies[0];
    }
}

void near_spheres_free(near_spheres *near) {
    free(near->spheres);
    free(near->bodies);
}

range near_spheres_block(const near_spheres *near, int begin) {
    int end = near->count - begin > BLOCK ? begin + BLOCK : near->count;
    while (end < near->count && near->spheres[end].place == near->spheres[end - 1].place) {
        end++;
    }
    return (range){begin, end};
}

// What a block is read from. A copy, which no store can alias.
typedef struct {
    const sphere_pair *entries;
    const body_pair *bodies;
    const clump_sphere *spheres;
    const pose *poses;
    const image_shift *shifts; // NULL unless the box is periodic
    double gap;
    needed_later later;
} block_view;

typedef struct {
    wide_row own, other; // the two spheres
    wide_vec3 way;       // from a's sphere to b's, or to a point of the plane
    wide_mask on_plane;
} pair_lanes;

WIDE_INLINE pair_lanes gather_pairs(const block_view *v, int first, const int32_t *index) {
    int32_t a[WIDE_LANES];
    int32_t b[WIDE_LANES];
    int32_t own[WIDE_LANES];
    int32_t other[WIDE_LANES];
    int32_t images[WIDE_LANES];
#pragma GCC unroll 8
    for (int k = 0; k < WIDE_LANES; k++) {
        a[k] = v->bodies[first + index[k]].a;
        b[k] = v->bodies[first + index[k]].b;
        images[k] = v->bodies[first + index[k]].image;
        own[k] = v->entries[first + index[k]].a;
        other[k] = v->entries[first + index[k]].b;
    }
    wide_vec3 offset = wide_vec3_sub(wide_row_gather(v->poses, sizeof(pose), b).vector,
                                     wide_row_gather(v->poses, sizeof(pose), a).vector);
    if (v->shifts) {
        offset =
            wide_vec3_add(offset, wide_row_gather(v->shifts, sizeof(image_shift), images).vector);
    }
    pair_lanes p = {wide_row_gather(v->spheres, sizeof(clump_sphere), own),
                    wide_row_gather(v->spheres, sizeof(clump_sphere), other)};
    p.on_plane = wide_at_most(p.other.scalar, wide_set(0));
    wide_vec3 beyond = wide_vec3_select(p.on_plane, (wide_vec3){0}, p.other.vector);
    p.way = wide_vec3_add(offset, wide_vec3_sub(beyond, p.own.vector));
    return p;
}

// The address may lie outside its array; nothing is read there.
WIDE_INLINE void fetch(const void *array, ptrdiff_t offset) {
    __builtin_prefetch(
        (const void *)((uintptr_t)array + (uintptr_t)offset)); // NOLINT(performance-no-int-to-ptr)
}

// The processor does not foresee reads that skip, or that go backwards through the bodies. So each
// vector of entries fetches its share of what the rest of this block and the next will need.
WIDE_INLINE void fetch_ahead(const block_view *v, int i) {
    for (int k = i; k < i + WIDE_LANES; k += 4) {
        ptrdiff_t body = (ptrdiff_t)(v->bodies[k].a - BODIES_AHEAD) * CACHE_LINE;
        ptrdiff_t sphere =
            (ptrdiff_t)(v->entries[k].a - 3 * BODIES_AHEAD) * (ptrdiff_t)sizeof(clump_sphere);
        fetch(v->entries + k, 2 * BLOCK * sizeof(sphere_pair));
        fetch(v->bodies + k, 2 * BLOCK * sizeof(body_pair));
        fetch(v->poses, body);
        fetch(v->spheres, sphere);
        fetch(v->spheres, sphere + CACHE_LINE);
        fetch(v->later.motions, body);
        fetch(v->later.totals, body);
        fetch(v->later.history, k * (ptrdiff_t)sizeof(spring));
        fetch(v->later.history, k * (ptrdiff_t)sizeof(spring) + CACHE_LINE);
    }
}

// A bit for each of up to 64 entries.
WIDE_INLINE uint64_t touching_entries(const block_view *v, range entries) {
    uint64_t bits = 0;
    for (int i = entries.begin; i < entries.end; i += WIDE_LANES) {
        fetch_ahead(v, i);
        pair_lanes p = gather_pairs(v, i, wide_in_order);
        wide reach = p.own.scalar + p.other.scalar + v->gap;
        wide room = wide_select(p.on_plane, reach - wide_vec3_dot(p.way, p.other.vector),
                                reach * reach - wide_vec3_dot(p.way, p.way));
        unsigned touching =
            wide_bits(wide_less(wide_set(0), room)) & wide_first_lanes(entries.end - i);
        bits |= (uint64_t)touching << (i - entries.begin);
    }
    return bits;
}

static int pick_touching(block_view v, int count, int32_t *picked) {
    int found = 0;
    for (int i = 0; i < count; i += 64) {
        range entries = {i, count - i > 64 ? i + 64 : count};
        for (uint64_t bits = touching_entries(&v, entries); bits; bits &= bits - 1) {
            picked[found++] = i + __builtin_ctzll(bits);
        }
    }
    return found;
}

// The force acts in the middle of the overlap.
static void find_geometry(block_view v, const contact_stream *stream) {
    const contact_stream out = *stream;
    for (int i = 0; i < out.count; i += WIDE_LANES) {
        pair_lanes p = gather_pairs(&v, 0, out.pair + i);
        wide distance = wide_sqrt(wide_vec3_dot(p.way, p.way));
        wide both = p.own.scalar + p.other.scalar;
        wide_vec3 normal = wide_vec3_select(wide_less(wide_set(0), distance),
                                            wide_vec3_scale(wide_inverse(distance), p.way),
                                            wide_vec3_set((vec3){1, 0, 0}));
        normal = wide_vec3_select(p.on_plane, p.other.vector, normal);
        distance = wide_select(p.on_plane, wide_vec3_dot(p.way, p.other.vector), distance);
        // Rounding must not turn what was picked as touching into a gap.
        wide depth = wide_max(both - distance, wide_set(-v.gap));
        wide_store(out.amount + i, depth);
        wide_store(out.extent + i,
                   p.own.scalar * wide_select(p.on_plane, wide_set(1), p.other.scalar / both));
        wide_vec3_store(out.normal[0] + i, out.normal[1] + i, out.normal[2] + i, normal);
        wide_vec3_store(out.arm[0] + i, out.arm[1] + i, out.arm[2] + i,
                        wide_vec3_add_scaled(p.own.vector, p.own.scalar - 0.5 * depth, normal));
    }
}

void near_spheres_touch(const near_spheres *near, const placed_spheres *placed,
                        const overlap_job *job, range block, needed_later later,
                        contact_stream *out) {
    const int count = block.end - block.begin;
    out->count = 0;
    while (out->capacity < count + 2 * MOST_LANES) {
        contacts_make_room(out);
    }
    block_view v = {near->spheres + block.begin,
                    near->bodies + block.begin,
                    placed->spheres,
                    job->bodies->poses,
                    job->pairs->periodic ? job->pairs->shifts : NULL,
                    job->gap,
                    later};
    out->count = pick_touching(v, count, out->pair);
    for (int k = 0; k < WIDE_LANES; k++) {
        out->pair[out->count + k] = 0;
    }
    find_geometry(v, out);
}
