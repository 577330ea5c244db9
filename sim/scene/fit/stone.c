// A made-up piece of crushed rock: what random planes leave of an ellipsoid.
#include "sim/scene/fit/fit.h"
#include "sim/scene/generate/generator.h"
#include "sim/scene/read/mesh_file.h"

enum { TRIANGLES = 2000, FRACTURES = 14, DENTS = 4 };

// The higher this power, the less worn are the edges.
static const double SHARPNESS = 30;

static vec3 unit(vec3 v) {
    return vec3_scale(1 / vec3_length(v), v);
}

shape *built_in_stone(void) {
    random_source random = {7};
    vec3 fractures[FRACTURES]; // each is its plane's normal over its distance
    for (int k = 0; k < FRACTURES; k++) {
        vec3 normal = unit(vec3_add(corner_direction(k, FRACTURES), random_vec3(&random, 0.35)));
        fractures[k] = vec3_scale(1 / random_between(&random, 0.6, 0.85), normal);
    }
    vec3 dents[DENTS];
    for (int k = 0; k < DENTS; k++) {
        dents[k] = unit(fractures[3 * k + 1]);
    }
    triangle_soup soup = tile_sphere(TRIANGLES);
    for (int v = 0; v < soup.point_count; v++) {
        vec3 way = soup.points[v];
        double nearness = 1;
        for (int k = 0; k < FRACTURES; k++) {
            nearness += pow(greater(0, vec3_dot(way, fractures[k])), SHARPNESS);
        }
        double radius = pow(nearness, -1 / SHARPNESS);
        for (int k = 0; k < DENTS; k++) {
            radius *= 1 - 0.12 * exp(12 * (vec3_dot(way, dents[k]) - 1));
        }
        soup.points[v] = vec3_times((vec3){1.15, 0.9, 0.7}, vec3_scale(radius, way));
    }
    const char *why = NULL;
    shape *stone = shape_mesh(&soup, &why);
    soup_free(&soup);
    return stone;
}
