#include "kernels/core/memory.h"
#include "kernels/shapes/faces.h"
#include "kernels/shapes/mesh_junctions.h"
#include "kernels/shapes/mesh_steps.h"

#include <stdlib.h>
#include <string.h>

mesh *mesh_allocate(int vertex_count, int triangle_count) {
    // Only a root can be a leaf of one triangle, so there are no more nodes than triangles.
    size_t vertices = (size_t)vertex_count + MOST_LANES;
    size_t triangles = (size_t)triangle_count;
    mesh *m = allocate(sizeof(mesh) + vertices * sizeof(vec3) +
                           triangles * (sizeof(mesh_node) + sizeof(mesh_triangle)),
                       1);
    m->vertex_count = vertex_count;
    m->triangle_count = triangle_count;
    m->vertices = (vec3 *)(m + 1);
    m->nodes = (mesh_node *)(m->vertices + vertices);
    m->triangles = (mesh_triangle *)(m->nodes + triangles);
    return m;
}

static mesh *copy_scaled(const mesh *original, double factor) {
    mesh *m = mesh_allocate(original->vertex_count, original->triangle_count);
    mesh arrays = *m;
    *m = *original;
    m->vertices = arrays.vertices;
    m->nodes = arrays.nodes;
    m->triangles = memcpy(arrays.triangles, original->triangles,
                          (size_t)m->triangle_count * sizeof *m->triangles);
    m->margin *= factor;
    m->size *= factor;
    for (int v = 0; v < m->vertex_count + MOST_LANES; v++) {
        m->vertices[v] = vec3_scale(factor, original->vertices[v]);
    }
    for (int n = 0; n < m->node_count; n++) {
        mesh_node node = original->nodes[n];
        m->nodes[n] = (mesh_node){vec3_scale(factor, node.low), vec3_scale(factor, node.high),
                                  node.first, node.count};
    }
    return m;
}

void shape_set_margin(shape *s, double margin) {
    mesh *m = s->geometry;
    m->margin = margin;
    s->radius = 0;
    for (int v = 0; v < m->vertex_count; v++) {
        s->radius = greater(s->radius, vec3_length(m->vertices[v]) + margin);
    }
}

shape *mesh_scaled(const shape *original, double factor) {
    shape *s = shape_with_scaled_mass(original, factor);
    s->geometry = copy_scaled(mesh_of(original), factor);
    shape_set_margin(s, mesh_of(s)->margin);
    return s;
}

static hull_mass mass_of(const mesh *m) {
    mass_sums sums = {.apex = m->vertices[0]};
    for (int t = 0; t < m->triangle_count; t++) {
        mass_add(&sums, mesh_vertex(m, t, 0), mesh_vertex(m, t, 1), mesh_vertex(m, t, 2));
    }
    return mass_from(&sums);
}

static double area_of(const mesh *m, vec3 *centroid) {
    double twice = 0;
    vec3 moment = {0, 0, 0};
    for (int t = 0; t < m->triangle_count; t++) {
        double weight = vec3_length(mesh_span(m, t));
        twice += weight;
        for (int k = 0; k < 3; k++) {
            moment = vec3_add_scaled(moment, weight, mesh_vertex(m, t, k));
        }
    }
    *centroid = vec3_scale(1 / (3 * twice), moment);
    return twice / 2;
}

static void change_frame(mesh *m, vec3 origin, quat axes) {
    for (int v = 0; v < m->vertex_count; v++) {
        m->vertices[v] = quat_unrotate(axes, vec3_sub(m->vertices[v], origin));
    }
}

// Moves a mesh into its own frame, and says where that was.
static void weigh(mesh *m, double area, shape *s) {
    mesh_connect(m);
    if (m->rim_count == 0) {
        mesh_wind_outwards(m);
        m->solid = mesh_connect(m) && mass_of(m).volume > 1e-12 * area * m->size;
    }
    if (m->solid) {
        hull_mass given = mass_of(m);
        s->volume = given.volume;
        s->centroid = given.centroid;
        s->axes = principal_axes(given.spread);
    }
    change_frame(m, s->centroid, s->axes);
    if (m->solid) {
        mat3 spread = mass_of(m).spread;
        s->inertia =
            (vec3){spread.y.y + spread.z.z, spread.z.z + spread.x.x, spread.x.x + spread.y.y};
    }
}

static void put_corners_first(mesh *m) {
    int32_t *place = allocate((size_t)m->vertex_count, sizeof *place); // counted from 1
    vec3 *vertices = allocate((size_t)m->vertex_count, sizeof *vertices);
    int count = 0;
    for (int pass = 0; pass < 2; pass++) {
        m->corner_count = count;
        for (int t = 0; t < m->triangle_count; t++) {
            for (int k = 0; k < 3; k++) {
                int v = m->triangles[t].vertex[k];
                if (place[v] == 0 && (pass == 1 || m->triangles[t].corners >> k & 1)) {
                    vertices[count++] = m->vertices[v];
                    place[v] = count;
                }
            }
        }
    }
    for (int t = 0; t < m->triangle_count; t++) {
        for (int k = 0; k < 3; k++) {
            m->triangles[t].vertex[k] = place[m->triangles[t].vertex[k]] - 1;
        }
    }
    for (int v = 0; v < count + MOST_LANES; v++) {
        m->vertices[v] = vertices[v < count ? v : 0];
    }
    free(vertices);
    free(place);
}

// The longest side of the triangles' box; NAN unless they are finite.
static double size_of(const triangle_soup *soup, vec3 *middle) {
    vec3 low = {INFINITY, INFINITY, INFINITY};
    vec3 high = vec3_negate(low);
    bool finite = true;
    for (int t = 0; t < soup->triangle_count; t++) {
        for (int k = 0; k < 3; k++) {
            vec3 p = soup->points[soup->triangles[t][k]];
            low = vec3_lesser(low, p);
            high = vec3_greater(high, p);
            finite = finite && isfinite(p.x + p.y + p.z);
        }
    }
    *middle = vec3_scale(0.5, vec3_add(low, high));
    return finite ? vec3_largest(vec3_sub(high, low)) : NAN;
}

// Frees the welded mesh that it is given.
static mesh *without_t_junctions(mesh *welded, double tolerance) {
    int32_t(*triangles)[3] = allocate((size_t)welded->triangle_count, sizeof *triangles);
    for (int t = 0; t < welded->triangle_count; t++) {
        memcpy(triangles[t], welded->triangles[t].vertex, sizeof *triangles);
    }
    triangle_pieces pieces = split_t_junctions(welded->vertices, (const int32_t(*)[3])triangles,
                                               welded->triangle_count, tolerance, CUT_OPEN_EDGES);
    mesh *m = mesh_allocate(welded->vertex_count, pieces.count);
    memcpy(m->vertices, welded->vertices, (size_t)m->vertex_count * sizeof *m->vertices);
    for (int t = 0; t < pieces.count; t++) {
        memcpy(m->triangles[t].vertex, pieces.at[t].vertex, sizeof *triangles);
    }
    free(pieces.at);
    free(triangles);
    free(welded);
    return m;
}

static shape *shape_of_soup(const triangle_soup *soup, bool moves, const char **why) {
    if (soup->triangle_count == 0) {
        *why = "there are no triangles";
        return NULL;
    }
    vec3 middle;
    double size = size_of(soup, &middle);
    if (!(size > 1e-30 && size < 1e30)) {
        *why = "the vertices must be finite, and span from 1e-30 to 1e30";
        return NULL;
    }
    mesh *m = mesh_welded(soup, middle, greater(soup->rounding, 1e-12 * size));
    if (moves) {
        // A file with six digits puts a vertex this far from the edge that it belongs on.
        m = without_t_junctions(m, greater(2 * soup->rounding, 1e-5 * size));
    }
    m->size = size;
    shape form = {.kind = SHAPE_MESH, .axes = QUAT_IDENTITY, .geometry = m};
    double area = area_of(m, &form.centroid);
    if (!(area > 1e-14 * size * size)) {
        free(m);
        *why = "the triangles have no area";
        return NULL;
    }
    weigh(m, area, &form);
    form.centroid = vec3_add(form.centroid, middle);
    mesh_build_tree(m, NULL);
    mesh_connect(m);
    put_corners_first(m);
    if (moves && m->solid) {
        m->overlap = mesh_find_overlap(m);
        m->overlap.point = vec3_add(form.centroid, quat_rotate(form.axes, m->overlap.point));
    }
    shape_set_margin(&form, 0);
    return shape_new(form);
}

shape *shape_mesh(const triangle_soup *soup, const char **why) {
    return shape_of_soup(soup, false, why);
}

shape *shape_moving_mesh(const triangle_soup *soup, const char **why) {
    return shape_of_soup(soup, true, why);
}
