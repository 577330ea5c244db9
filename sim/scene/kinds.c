#include "sim/scene/kinds.h"

static bool read_plane(builder *d, const node *body, int32_t *place) {
    const node *at = node_find(body, "normal");
    vec3 normal = {0, 0, 0};
    if (!at) {
        return node_refuse(body, d->error, "a plane needs a `normal`");
    }
    if (!read_vec3(d, at, &normal)) {
        return false;
    }
    if (vec3_length(normal) == 0) {
        return node_refuse(at, d->error, "must not be zero");
    }
    *place = builder_add_shape(d, shape_plane(normal));
    return true;
}

static const scene_kind plane_kind = {
    .keys = (const char *const[]){BODY_KEYS, "normal", NULL},
    .read = read_plane,
    .always_fixed = true,
};

extern const scene_kind clump_kind;
extern const scene_kind ellipsoid_kind, polyellipsoid_kind;
extern const scene_kind polygon_kind;
extern const scene_kind polyhedron_kind;
extern const scene_kind sphere_kind;
extern const scene_kind mesh_kind;

const scene_kind *scene_kind_of(shape_kind kind) {
    static const scene_kind *const kinds[SHAPE_KINDS] = {
        [SHAPE_ELLIPSOID] = &ellipsoid_kind,   [SHAPE_POLYELLIPSOID] = &polyellipsoid_kind,
        [SHAPE_POLYHEDRON] = &polyhedron_kind, [SHAPE_PLANE] = &plane_kind,
        [SHAPE_SPHERE] = &sphere_kind,         [SHAPE_MESH] = &mesh_kind,
        [SHAPE_POLYGON] = &polygon_kind,       [SHAPE_CLUMP] = &clump_kind,
    };
    return kinds[kind];
}
