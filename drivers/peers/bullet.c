// Bullet's GJK, followed by the expanding polytope algorithm for the pairs that touch.

#include "drivers/peers/bullet_epa_adapter.h"
#include "drivers/peers/penetration.h"

static void support(const void *h, const double direction[3], double vertex[3]) {
    vec3 found = furthest_vertex(h, (vec3){direction[0], direction[1], direction[2]});
    vertex[0] = found.x;
    vertex[1] = found.y;
    vertex[2] = found.z;
}

static bool penetrate(const void *state, const convex_pair *pair, penetration *found) {
    (void)state;
    const mat3 *r = &pair->rotation;
    bullet_convex_pair query = {
        .support = support,
        .a = pair->a,
        .b = pair->b,
        .scale = pair->scale,
        .rotation = {r->x.x, r->x.y, r->x.z, r->y.x, r->y.y, r->y.z, r->z.x, r->z.y, r->z.z},
        .offset = {pair->offset.x, pair->offset.y, pair->offset.z},
    };
    bullet_penetration result;
    if (!bullet_penetrate(&query, &result)) {
        return false;
    }
    *found = (penetration){result.depth,
                           {result.point[0], result.point[1], result.point[2]},
                           {result.normal[0], result.normal[1], result.normal[2]}};
    return true;
}

// It remembers nothing, as in Bullet's own collision world, where GJK starts afresh at each step.
static void *create(const option_list *options, int threads) {
    (void)options;
    (void)threads;
    return NULL;
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    find_penetrations(penetrate, state, job, self);
}

static void destroy(void *state) {
    (void)state;
}

const overlap_variant overlap_polyhedron_bullet = {
    .info = {.name = "bullet",
             .description = "Bullet's GJK and expanding polytope: a depth, not a volume",
             .peer = true},
    .shape = SHAPE_POLYHEDRON,
    .depth_only = true,
    .objection = objection_to_meshes,
    .create = create,
    .find_contacts = find_contacts,
    .destroy = destroy,
};
