#include "kernels/contact/shape_pairs.h"

// A kind that meets planes and itself.
#define MEETS_ALIKE(kind, law, multi_point)                                                        \
    [kind] = {MEETS_OWN_KIND, law, multi_point}, [SHAPE_PLANE] = {MEETS_PLANE, law, multi_point}

const shape_pair shape_pairs[SHAPE_KINDS][SHAPE_KINDS] = {
    [SHAPE_POLYHEDRON] = {MEETS_ALIKE(SHAPE_POLYHEDRON, "overlap-volume", false)},
    [SHAPE_POLYGON] = {MEETS_ALIKE(SHAPE_POLYGON, "overlap-volume", false)},
    [SHAPE_SPHERE] =
        {MEETS_ALIKE(SHAPE_SPHERE, "hertz-mindlin", false), [SHAPE_MESH] = {MEETS_MESH_WALL,
                                                                            "hertz-mindlin", true}},
    [SHAPE_ELLIPSOID] = {MEETS_ALIKE(SHAPE_ELLIPSOID, "hertz-mindlin", false)},
    [SHAPE_POLYELLIPSOID] = {MEETS_ALIKE(SHAPE_POLYELLIPSOID, "hertz-mindlin", false)},
    [SHAPE_MESH] = {MEETS_ALIKE(SHAPE_MESH, "spring-dashpot", true)},
};
