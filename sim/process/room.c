#include "sim/process/room.h"

#include "kernels/core/memory.h"
#include "kernels/overlap/polyhedron/simplex.h"
#include "kernels/shapes/mesh.h"
#include "sim/body_store.h"
#include "sim/process/region.h"

#include <stdlib.h>
#include <string.h>

// A body that would be listed in more cells is tested against every place instead.
enum { MOST_CELLS_OF_A_BODY = 4096 };

typedef struct {
    vec3 centre;            // of one periodic image
    double reach;           // no grain with its centre farther away can touch it
    const scene_body *wall; // NULL if it fills its bounding sphere
} obstacle;

typedef struct {
    int32_t obstacle, next;
} listing;

// A hashed grid. An obstacle is listed in every cell within its reach, so a place is tested against
// one cell alone.
struct room {
    const scene *scene;
    region region;
    region_box bounds; // of the places, once they are wrapped into the periodic box
    double radius, cell;
    obstacle *obstacles;
    listing *listings;
    int obstacle_count, obstacle_capacity, listing_count, listing_capacity;
    int32_t *first; // of each slot's listings, or -1. The last slot has the large bodies
    uint32_t slots; // a power of two, without that last one
};

static int64_t cell_along(const room *r, vec3 point, int axis) {
    double cells = (vec3_component(point, axis) - vec3_component(r->bounds.low, axis)) / r->cell;
    return (int64_t)greater(0, lesser(cells, 1e15));
}

static uint32_t slot_of(const room *r, int64_t x, int64_t y, int64_t z) {
    uint64_t mixed = (uint64_t)x + (uint64_t)y * 0x9E3779B1U + (uint64_t)z * 0x85EBCA77U;
    return (uint32_t)mixed & (r->slots - 1);
}

static void list_last_obstacle(room *r, uint32_t slot) {
    RESERVE(r->listings, r->listing_capacity, r->listing_count + 1);
    r->listings[r->listing_count] = (listing){r->obstacle_count - 1, r->first[slot]};
    r->first[slot] = r->listing_count++;
}

static void add_image(room *r, obstacle o) {
    vec3 reach = {o.reach, o.reach, o.reach};
    vec3 low = vec3_greater(vec3_sub(o.centre, reach), r->bounds.low);
    vec3 high = vec3_lesser(vec3_add(o.centre, reach), r->bounds.high);
    if (low.x > high.x || low.y > high.y || low.z > high.z) {
        return;
    }
    RESERVE(r->obstacles, r->obstacle_capacity, r->obstacle_count + 1);
    r->obstacles[r->obstacle_count++] = o;
    int64_t from[3];
    int64_t to[3];
    double cells = 1;
    for (int k = 0; k < 3; k++) {
        from[k] = cell_along(r, low, k);
        to[k] = cell_along(r, high, k);
        cells *= (double)(to[k] - from[k] + 1);
    }
    if (cells > MOST_CELLS_OF_A_BODY) {
        list_last_obstacle(r, r->slots);
        return;
    }
    for (int64_t z = from[2]; z <= to[2]; z++) {
        for (int64_t y = from[1]; y <= to[1]; y++) {
            for (int64_t x = from[0]; x <= to[0]; x++) {
                list_last_obstacle(r, slot_of(r, x, y, z));
            }
        }
    }
}

static void add_images(room *r, obstacle o) {
    const scene *s = r->scene;
    vec3 centre = wrapped(s, o.centre);
    for (int image = 0; image < 27; image++) {
        int periods[3] = {image % 3 - 1, image / 3 % 3 - 1, image / 9 - 1};
        double shift[3];
        bool exists = true;
        for (int k = 0; k < 3; k++) {
            exists &= periods[k] == 0 || (s->periodic[k] && !isinf(o.reach));
            shift[k] = periods[k] * (s->high[k] - s->low[k]);
        }
        if (exists) {
            o.centre = vec3_add(centre, (vec3){shift[0], shift[1], shift[2]});
            add_image(r, o);
        }
    }
}

static bool mesh_is_within(const mesh *m, vec3 point, double distance) {
    int32_t waiting[MESH_TREE_DEPTH + 2] = {0};
    for (int count = 1; count > 0;) {
        const mesh_node *n = &m->nodes[waiting[--count]];
        vec3 nearest = vec3_greater(n->low, vec3_lesser(point, n->high));
        if (vec3_length(vec3_sub(nearest, point)) > distance) {
            continue;
        }
        if (n->count == 0) {
            waiting[count++] = n->first;
            waiting[count++] = n->first + 1;
        }
        for (int t = n->first; t < n->first + n->count; t++) {
            vec3 corners[3];
            corners_seen_from(m, t, point, corners);
            if (vec3_length(nearest_on_triangle(corners, 0, 1, 2).at) <= distance) {
                return true;
            }
        }
    }
    return false;
}

static bool is_in_the_way(const room *r, const obstacle *o, vec3 place) {
    vec3 offset = vec3_sub(place, o->centre);
    if (vec3_dot(offset, offset) > o->reach * o->reach) {
        return false;
    }
    if (!o->wall) {
        return true;
    }
    const shape *form = r->scene->shapes[o->wall->shape];
    vec3 point = quat_unrotate(o->wall->orientation, offset);
    if (form->kind == SHAPE_MESH) {
        return mesh_is_within(mesh_of(form), point, r->radius + mesh_of(form)->margin);
    }
    for (int f = 0; f < form->hull->face_count; f++) {
        if (hull_height(form->hull, f, point) > r->radius) {
            return false;
        }
    }
    return true;
}

static bool slot_is_free(const room *r, uint32_t slot, vec3 place) {
    for (int32_t i = r->first[slot]; i >= 0; i = r->listings[i].next) {
        if (is_in_the_way(r, &r->obstacles[r->listings[i].obstacle], place)) {
            return false;
        }
    }
    return true;
}

static vec3 periodic_or(const scene *s, const double *periodic, vec3 open) {
    return (vec3){s->periodic[0] ? periodic[0] : open.x, s->periodic[1] ? periodic[1] : open.y,
                  s->periodic[2] ? periodic[2] : open.z};
}

room *room_create(const scene *s, const scene_body *bodies, int count, const region *where,
                  double radius, int expected) {
    region_box all = region_bounds(where);
    room *r = allocate(1, sizeof *r);
    *r = (room){.scene = s,
                .region = *where,
                .bounds = {periodic_or(s, s->low, all.low), periodic_or(s, s->high, all.high)},
                .radius = radius,
                .cell = 4 * radius,
                .slots = 64};
    if (s->kind == SHAPE_POLYGON) {
        r->bounds.low.z = r->bounds.high.z = 0;
    }
    while (r->slots < (int64_t)count + expected && r->slots < 1U << 24) {
        r->slots *= 2;
    }
    r->first = allocate(r->slots + 1, sizeof *r->first);
    memset(r->first, -1, (r->slots + 1) * sizeof *r->first);
    for (int id = 0; id < count; id++) {
        const scene_body *body = &bodies[id];
        const shape *form = s->shapes[body->shape];
        bool has_surface = form->hull || (form->kind == SHAPE_MESH && body->fixed);
        add_images(r, (obstacle){body->position, form->radius + radius, has_surface ? body : NULL});
    }
    return r;
}

bool room_is_free(const room *r, vec3 centre) {
    if (!region_holds(&r->region, centre, r->radius)) {
        return false;
    }
    vec3 p = wrapped(r->scene, centre);
    uint32_t slot = slot_of(r, cell_along(r, p, 0), cell_along(r, p, 1), cell_along(r, p, 2));
    return slot_is_free(r, slot, p) && slot_is_free(r, r->slots, p);
}

void room_take(room *r, vec3 centre) {
    add_images(r, (obstacle){centre, 2 * r->radius, NULL});
}

void room_free(room *r) {
    free(r->obstacles);
    free(r->listings);
    free(r->first);
    free(r);
}
