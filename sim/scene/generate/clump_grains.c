// Generated clumps: equal spheres that are spread evenly about the centre, or the user's own.
#include "sim/scene/clump.h"

static vec3 sphere_direction(int sphere, int count) {
    double angle = 2 * M_PI * sphere / count;
    return count <= 3 ? (vec3){cos(angle), sin(angle), 0} : corner_direction(sphere, count);
}

// Each sphere touches the bounding sphere of the other shapes from within, and holds its centre.
static bool make_even_clump(generator *g) {
    static const char *const unused[] = {"corners", "irregularity", "aspect", "distinct", NULL};
    vec3 semi_axes;
    double asked = 3;
    if (!refuse_grain_options(g, unused) || !read_semi_axes(g, &semi_axes) ||
        !read_setting(g->builder, g->section, "spheres", &asked)) {
        return false;
    }
    int count = (int)asked;
    double radius = count == 1 ? 1 : 0.5 + 0.3 / count;
    clump_sphere spheres[MOST_CLUMP_SPHERES];
    for (int i = 0; i < count; i++) {
        spheres[i] = (clump_sphere){vec3_scale(1 - radius, sphere_direction(i, count)), radius};
    }
    g->radius = vec3_largest(semi_axes);
    g->stretch = (vec3){1, 1, 1};
    g->shape_count = 1;
    shape *form = clump_of_spheres(g->builder, g->section, spheres, count, g->radius);
    if (form) {
        builder_add_shape(g->builder, form);
    }
    return form != NULL;
}

bool make_clump_grains(generator *g) {
    static const char *const unused[] = {"spheres", NULL};
    const node *files = node_find(g->section, "file");
    return files ? refuse_grain_options(g, unused) && read_grain_files(g, files, read_clump_file)
                 : make_even_clump(g);
}
