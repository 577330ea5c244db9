// A body's `stack`: copies of it in rows, columns and layers, as bricks are laid.
#include "sim/scene/kinds.h"

#include <stdio.h>
#include <stdlib.h>

enum { MOST_STACKED = 1000000 };

// To the number that a user would write, so that a stack is the same scene as its list.
static double as_written(double value) {
    char digits[32];
    snprintf(digits, sizeof digits, "%.15g", value);
    return strtod(digits, NULL);
}

static bool read_counts(const builder *d, const node *at, long counts[3]) {
    int axes = d->space == SPACE_FLAT ? 2 : 3;
    if (at->kind != NODE_LIST || at->count != axes) {
        return node_refuse(at, d->error, "expected %d whole numbers, one for each axis", axes);
    }
    double all = 1;
    for (int k = 0; k < axes; k++) {
        if (!node_integer(&at->items[k], 1, MOST_STACKED, &counts[k], d->error)) {
            return false;
        }
        all *= (double)counts[k];
    }
    return all <= MOST_STACKED ||
           node_refuse(at, d->error, "a stack may have %d bodies, and not %.0f", MOST_STACKED, all);
}

bool read_stack(builder *d, const node *entry, scene_body body) {
    const node *at = node_find(entry, "stack");
    if (!node_check_keys(at, (const char *const[]){"count", "pitch", "stagger", NULL}, d->error)) {
        return false;
    }
    if (!node_find(at, "count") || !node_find(at, "pitch")) {
        return node_refuse(at, d->error, "needs both `count` and `pitch`");
    }
    if (node_find(entry, "fill") || node_find(entry, "pivot") || d->space == SPACE_SECTION) {
        return node_refuse(at, d->error,
                           "cannot go with `fill` or `pivot`, or in a section of a solid scene");
    }
    long counts[3] = {1, 1, 1};
    vec3 pitch = {0, 0, 0};
    vec3 stagger = {0, 0, 0};
    if (!read_counts(d, node_find(at, "count"), counts) ||
        !read_vec3(d, node_find(at, "pitch"), &pitch) ||
        !read_vec3(d, node_find(at, "stagger"), &stagger)) {
        return false;
    }
    // Layers go up, which among polygons is along y.
    bool flat = d->space == SPACE_FLAT;
    long across = flat ? 1 : counts[1];
    vec3 first = body.position;
    for (long i = 0; i < counts[0] * counts[1] * counts[2]; i++) {
        long column = i % across;
        long row = i / across % counts[0];
        long layer = i / across / counts[0];
        vec3 place = {(double)row, (double)(flat ? layer : column), flat ? 0 : (double)layer};
        vec3 p = vec3_add_scaled(vec3_add(first, vec3_times(place, pitch)), (double)(layer % 2),
                                 stagger);
        body.position = (vec3){as_written(p.x), as_written(p.y), as_written(p.z)};
        builder_add_body(d, body, entry);
    }
    return true;
}
