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

static inline vec3 furthest_point(shape_kind kind, const hull *h, const shape *s, vec3 direction) {
    return kind == SHAPE_POLYHEDRON  ? furthest_vertex(h, direction)
           : kind == SHAPE_ELLIPSOID ? semi_axes_support(ellipsoid_of(s)->plus, direction)
                                     : ellipsoid_body_support(s, direction);
}

// Both of libccd's objects are the pair. In its frame a needs no rotation at all.
WIDE_INLINE void support_of_a(shape_kind kind, const convex_pair *pair, const ccd_vec3_t *direction,
                              ccd_vec3_t *support) {
    vec3 point = furthest_point(kind, pair->a, pair->shape_a, from_ccd(direction));
    to_ccd(vec3_scale(pair->scale, point), support);
}

WIDE_INLINE void support_of_b(shape_kind kind, const convex_pair *pair, const ccd_vec3_t *direction,
                              ccd_vec3_t *support) {
    vec3 along = mat3_apply(mat3_transpose(pair->rotation), from_ccd(direction));
    vec3 point = mat3_apply(pair->rotation, furthest_point(kind, pair->b, pair->shape_b, along));
    to_ccd(vec3_add_scaled(pair->offset, pair->scale, point), support);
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

static ccd_t *create(const option_list *options, ccd_support_fn of_a, ccd_support_fn of_b) {
    ccd_t *settings = allocate(1, sizeof *settings);
    CCD_INIT(settings);
    settings->support1 = of_a;
    settings->support2 = of_b;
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

// Each shape gets support functions of its own, so that libccd pays for no choice among shapes.
#define LIBCCD_VARIANT(word, KIND, finds)                                                          \
    static void word##_a(const void *pair, const ccd_vec3_t *direction, ccd_vec3_t *support) {     \
        support_of_a(KIND, pair, direction, support);                                              \
    }                                                                                              \
    static void word##_b(const void *pair, const ccd_vec3_t *direction, ccd_vec3_t *support) {     \
        support_of_b(KIND, pair, direction, support);                                              \
    }                                                                                              \
    static void *create_##word(const option_list *options, int threads) {                          \
        (void)threads;                                                                             \
        return create(options, word##_a, word##_b);                                                \
    }                                                                                              \
    const overlap_variant overlap_##word##_libccd = {                                              \
        .info = {.name = "libccd",                                                                 \
                 .description = "libccd's Minkowski portal refinement: " finds,                    \
                 .peer = true,                                                                     \
                 .parameters = parameters},                                                        \
        .shape = (KIND),                                                                           \
        .depth_only = true,                                                                        \
        .objection = objection_to_meshes,                                                          \
        .create = create_##word,                                                                   \
        .find_contacts = find_contacts,                                                            \
        .destroy = free,                                                                           \
    }

LIBCCD_VARIANT(polyhedron, SHAPE_POLYHEDRON, "a depth, not a volume");
LIBCCD_VARIANT(ellipsoid, SHAPE_ELLIPSOID, "a depth, without curvatures");
LIBCCD_VARIANT(polyellipsoid, SHAPE_POLYELLIPSOID, "a depth, without curvatures");
