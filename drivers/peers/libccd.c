// libccd's Minkowski portal refinement (Snethen's XenoCollide), the faster of its two ways to a
// penetration depth.

#include "drivers/peers/penetration.h"

#include <ccd/ccd.h>
#include <stdlib.h>

static const parameter parameters[] = {
    {"mpr_tolerance", "1e-4", "Where refinement stops, as a fraction of the smaller body's radius",
     NULL, 1e-12, 0.1},
    {0},
};

static vec3 from_ccd(const ccd_vec3_t *v) {
    return (vec3){v->v[0], v->v[1], v->v[2]};
}

static void to_ccd(vec3 v, ccd_vec3_t *to) {
    ccdVec3Set(to, v.x, v.y, v.z);
}

// Both of libccd's objects are the pair. In its frame a needs no rotation at all.
static void support_of_a(const void *object, const ccd_vec3_t *direction, ccd_vec3_t *support) {
    const convex_pair *pair = object;
    to_ccd(vec3_scale(pair->scale, furthest_vertex(pair->a, from_ccd(direction))), support);
}

static void support_of_b(const void *object, const ccd_vec3_t *direction, ccd_vec3_t *support) {
    const convex_pair *pair = object;
    vec3 along = mat3_apply(mat3_transpose(pair->rotation), from_ccd(direction));
    vec3 vertex = mat3_apply(pair->rotation, furthest_vertex(pair->b, along));
    to_ccd(vec3_add_scaled(pair->offset, pair->scale, vertex), support);
}

static void centre_of_a(const void *object, ccd_vec3_t *centre) {
    (void)object;
    ccdVec3Set(centre, 0, 0, 0);
}

static void centre_of_b(const void *object, ccd_vec3_t *centre) {
    const convex_pair *pair = object;
    to_ccd(pair->offset, centre);
}

static bool penetrate(const void *settings, const convex_pair *pair, penetration *found) {
    ccd_real_t depth;
    ccd_vec3_t normal;
    ccd_vec3_t point;
    if (ccdMPRPenetration(pair, pair, settings, &depth, &normal, &point) != 0) {
        return false;
    }
    *found = (penetration){depth, from_ccd(&point), from_ccd(&normal)};
    return true;
}

static void *create(const option_list *options, int threads) {
    (void)threads;
    ccd_t *settings = allocate(1, sizeof *settings);
    CCD_INIT(settings);
    settings->support1 = support_of_a;
    settings->support2 = support_of_b;
    settings->center1 = centre_of_a;
    settings->center2 = centre_of_b;
    settings->mpr_tolerance = option_number(options, &parameters[0]);
    // Without a limit, rounding can keep a degenerate portal from ever meeting the tolerance.
    settings->max_iterations = 100;
    return settings;
}

static void find_contacts(void *settings, const overlap_job *job, const worker *self) {
    find_penetrations(penetrate, settings, job, self);
}

const overlap_variant overlap_polyhedron_libccd = {
    .info = {.name = "libccd",
             .description = "libccd's Minkowski portal refinement: a depth, not a volume",
             .peer = true,
             .parameters = parameters},
    .shape = SHAPE_POLYHEDRON,
    .depth_only = true,
    .create = create,
    .find_contacts = find_contacts,
    .destroy = free,
};
