#include "kernels/contact/shape_pairs.h"

// A kind that meets planes and itself.
#define MEETS_ALIKE(kind, law, multi_point)                                                        \
    [kind] = {MEETS_OWN_KIND, law, multi_point}, [SHAPE_PLANE] = {MEETS_PLANE, law, multi_point}

// A smooth, convex kind, which also meets mesh walls: by faces less edges plus vertices.
#define SMOOTH(kind)                                                                               \
    MEETS_ALIKE(kind, "hertz-mindlin", false), [SHAPE_MESH] = {MEETS_MESH_WALL, "hertz-mindlin",   \
                                                               true, true}

const shape_pair shape_pairs[SHAPE_KINDS][SHAPE_KINDS] = {
    [SHAPE_POLYHEDRON] =
        {MEETS_ALIKE(SHAPE_POLYHEDRON, "overlap-volume", false), [SHAPE_MESH] = {MEETS_MESH_WALL,
                                                                                 "overlap-volume",
                                                                                 true,
                                                                                 .by_facets =
                                                                                     true}},
    [SHAPE_POLYGON] = {MEETS_ALIKE(SHAPE_POLYGON, "overlap-volume", false)},
    [SHAPE_SPHERE] = {SMOOTH(SHAPE_SPHERE), [SHAPE_POLYHEDRON] = {MEETS_FIXED_HULL,
                                                                  "hertz-mindlin"}},
    [SHAPE_ELLIPSOID] = {SMOOTH(SHAPE_ELLIPSOID)},
    [SHAPE_POLYELLIPSOID] = {SMOOTH(SHAPE_POLYELLIPSOID)},
    [SHAPE_MESH] = {MEETS_ALIKE(SHAPE_MESH, "spring-dashpot", true)},
    [SHAPE_CLUMP] = {MEETS_ALIKE(SHAPE_CLUMP, "hertz-mindlin", true),
                     [SHAPE_MESH] = {MEETS_MESH_WALL, "hertz-mindlin", true, true},
                     [SHAPE_POLYHEDRON] = {MEETS_FIXED_HULL, "hertz-mindlin", true}},
};
