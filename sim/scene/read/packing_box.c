#include "sim/scene/read/packing_box.h"

// The scene's axis that one of the file's is turned onto, or -1.
static int turned_axis(quat turn, int axis) {
    vec3 along = quat_rotate(turn, (vec3){axis == 0, axis == 1, axis == 2});
    for (int k = 0; k < 3; k++) {
        if (fabs(vec3_component(along, k)) > 1 - 1e-9) {
            return k;
        }
    }
    return -1;
}

void warn_of_other_box(scene *s, const char *path, const packing_box *box, double scale,
                       quat turn) {
    for (int axis = 0; box->line && axis < 3; axis++) {
        int own = turned_axis(turn, axis);
        double length = scale * (box->high[axis] - box->low[axis]);
        // Bounds are often printed to six digits.
        double rounding = 1e-5 * scale * (fabs(box->low[axis]) + fabs(box->high[axis]));
        if (own < 0 || !s->periodic[own]) {
            if (box->boundaries[axis] == BOUNDARY_PERIODIC) {
                scene_warn(s,
                           "%s:%d: the file is periodic along %c, from %g to %g, but the scene is "
                           "not: see `periodic`",
                           path, box->line, 'x' + axis, box->low[axis], box->high[axis]);
            }
        } else if (box->boundaries[axis] == BOUNDARY_CLOSED) {
            scene_warn(s, "%s:%d: the scene is periodic along %c, but the file is not", path,
                       box->line, 'x' + own);
        } else if (fabs(s->high[own] - s->low[own] - length) > rounding) {
            scene_warn(s,
                       "%s:%d: the file's box is %g long along %c, but the scene's `periodic` is "
                       "%g long, and counts",
                       path, box->line, length, 'x' + own, s->high[own] - s->low[own]);
        }
    }
}
