#include "sim/pairs/clearance.h"

#include "kernels/contact/shape_pairs.h"
#include "kernels/shapes/mesh_search.h"
#include "kernels/shapes/wall.h"

#include <stdlib.h>

// A search looks this many times as far as it must, to spare the next ones.
static const double FORESIGHT = 3;

// A grain that was near is kept unseen until it has moved by this share of its reach.
static const double STALE_SHARE = 0.7;

// Of a wall's size. Welding moves its members' surfaces by far less.
static const double WELDING = 1e-4;

// How far ahead of the loop a grain is fetched.
enum { PAIRS_AHEAD = 24 };

static bool is_wall(const body_set *bodies, int b) {
    return shape_pair_of(bodies, (body_pair){0, b, 0})->routine == MEETS_MESH_WALL;
}

static void remember_if_large(clearances *c, const pose *poses, int32_t body) {
    for (int k = 0; k < c->mesh_count; k++) {
        int32_t larger = poses[body].radius > poses[c->meshes[k]].radius ? body : c->meshes[k];
        body = larger == body ? c->meshes[k] : body;
        c->meshes[k] = larger;
    }
    if (c->mesh_count < MOST_REMEMBERED_MESHES) {
        c->meshes[c->mesh_count++] = body;
    }
}

void clearances_create(clearances *c, const body_set *bodies) {
    *c = (clearances){0};
    for (int b = bodies->moving; bodies->moving > 0 && b < bodies->count; b++) {
        if (is_wall(bodies, b)) {
            remember_if_large(c, bodies->poses, b);
        }
    }
    size_t count = (size_t)c->mesh_count * (size_t)bodies->moving;
    c->known = allocate_untouched(count, sizeof *c->known);
    for (size_t i = 0; i < count; i++) {
        c->known[i] = (clearance){.distance = -1};
    }
}

void clearances_renumber(clearances *c, int moving, const int32_t *places) {
    clearance *moved = allocate_untouched((size_t)c->mesh_count * (size_t)moving, sizeof *moved);
    for (ptrdiff_t k = 0; k < c->mesh_count; k++) {
        c->meshes[k] = places[c->meshes[k]];
        for (int i = 0; i < moving; i++) {
            moved[k * moving + places[i]] = c->known[k * moving + i];
        }
    }
    free(c->known);
    c->known = moved;
}

void clearances_free(clearances *c) {
    free(c->known);
}

// A wall as this search sees it.
typedef struct {
    int32_t body;
    const mesh *surface;
    double margin;
    mat3 to_own;
    clearance *known; // or NULL
} seen_wall;

static seen_wall wall_at(const clearances *c, const body_set *bodies, int32_t body) {
    const mesh *own = mesh_of(bodies->shapes[body]);
    seen_wall wall = {body, own, own->margin,
                      mat3_transpose(mat3_from_quat(bodies->poses[body].orientation))};
    if (own->wall && own->wall->whole->member_count == 1) {
        wall.surface = own->wall->whole->surface;
    } else if (own->wall) {
        wall.margin += WELDING * own->wall->whole->surface->size;
    }
    for (int k = 0; k < c->mesh_count; k++) {
        wall.known = c->meshes[k] == body ? c->known + (ptrdiff_t)k * bodies->moving : wall.known;
    }
    return wall;
}

static bool may_be_within(const mesh *surface, vec3 centre, double reach, clearance *known) {
    if (!known) {
        return mesh_distance(surface, centre, 1.01 * reach) <= reach;
    }
    double moved = vec3_length(vec3_sub(centre, known->point));
    if (known->distance - moved > reach) {
        return false;
    }
    if (known->distance >= 0 && known->distance <= reach && moved < STALE_SHARE * reach) {
        return true;
    }
    *known = (clearance){centre, mesh_distance(surface, centre, FORESIGHT * reach)};
    return known->distance <= reach;
}

int keep_near_walls(const clearances *c, const body_set *bodies, const pair_list *list, double skin,
                    body_pair *pairs, int count) {
    if (c->mesh_count == 0) {
        return count;
    }
    const int moving = bodies->moving;
    seen_wall wall = {.body = -1};
    int kept = 0;
    for (int i = 0; i < count; i++) {
        body_pair pair = pairs[kept++] = pairs[i];
        if (pair.b != wall.body) {
            if (pair.b < moving || !is_wall(bodies, pair.b)) {
                continue;
            }
            wall = wall_at(c, bodies, pair.b);
        }
        if (i + PAIRS_AHEAD < count && wall.known) {
            __builtin_prefetch(&bodies->poses[pairs[i + PAIRS_AHEAD].a]);
            __builtin_prefetch(&wall.known[pairs[i + PAIRS_AHEAD].a]);
        }
        vec3 centre = mat3_apply(wall.to_own, vec3_negate(pair_offset(list, bodies->poses, pair)));
        double reach = (1 + 1e-6) * (bodies->poses[pair.a].radius + wall.margin + skin);
        // Another thread may have another image of the pair.
        clearance *known = wall.known && pair.image == 0 ? &wall.known[pair.a] : NULL;
        kept -= !may_be_within(wall.surface, centre, reach, known);
    }
    return kept;
}
