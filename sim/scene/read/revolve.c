// A mesh's `revolve`: a profile turned about the z axis, as a silo, a funnel or a drum is.
#include "kernels/core/memory.h"
#include "sim/scene/builder.h"

#include <stdlib.h>
#include <string.h>

// Joins two neighbouring points of a profile all the way round. A point on the axis gives a fan.
static void add_band(triangle_soup *soup, const vec3 *profile, int row, int facets) {
    for (int k = 0; k < facets; k++) {
        int32_t here = row * facets + k;
        int32_t next = row * facets + (k + 1) % facets;
        int32_t halves[2][3] = {{here, next, next + facets}, {here, next + facets, here + facets}};
        for (int half = 0; half < 2; half++) {
            if (profile[row + half].x > 0) {
                memcpy(soup->triangles[soup->triangle_count++], halves[half], sizeof *halves);
            }
        }
    }
}

static bool read_profile(const builder *d, const node *points, vec3 *profile) {
    for (int i = 0; i < points->count; i++) {
        double pair[2];
        if (!node_numbers(&points->items[i], 2, pair, d->error)) {
            return false;
        }
        if (pair[0] < 0 || pair[0] > LARGEST_QUANTITY || fabs(pair[1]) > LARGEST_QUANTITY) {
            return node_refuse(&points->items[i], d->error,
                               "expected [radius, z] within %g, with a radius of 0 or more",
                               LARGEST_QUANTITY);
        }
        profile[i] = (vec3){pair[0], 0, pair[1]};
    }
    return true;
}

bool read_revolved(const builder *d, const node *at, triangle_soup *soup) {
    enum { MOST_POINTS = 1000, MOST_FACETS = 10000 };
    const node *points = node_find(at, "profile");
    long facets = 64;
    if (!node_check_keys(at, (const char *const[]){"profile", "facets", NULL}, d->error) ||
        !node_integer(node_find(at, "facets"), 3, MOST_FACETS, &facets, d->error)) {
        return false;
    }
    if (!points || points->kind != NODE_LIST || points->count < 2 || points->count > MOST_POINTS) {
        return node_refuse(points ? points : at, d->error,
                           "needs a `profile` of 2 to %d points, each [radius, z]", MOST_POINTS);
    }
    size_t count = (size_t)points->count * (size_t)facets;
    *soup = (triangle_soup){allocate(count, sizeof *soup->points),
                            allocate(2 * count, sizeof *soup->triangles), (int)count, 0, 0};
    vec3 *profile = allocate((size_t)points->count, sizeof *profile);
    bool ok = read_profile(d, points, profile);
    for (long i = 0; ok && i < (long)count; i++) {
        vec3 p = profile[i / facets];
        double angle = 2 * M_PI * (double)(i % facets) / (double)facets;
        soup->points[i] = p.x > 0 ? (vec3){p.x * cos(angle), p.x * sin(angle), p.z} : p;
    }
    for (int row = 0; ok && row + 1 < points->count; row++) {
        add_band(soup, profile, row, (int)facets);
    }
    free(profile);
    return ok;
}
