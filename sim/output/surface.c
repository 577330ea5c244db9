#include "sim/output/surface.h"

#include "kernels/core/memory.h"
#include "kernels/shapes/clump.h"
#include "kernels/shapes/ellipsoid.h"
#include "kernels/shapes/mesh.h"
#include "kernels/shapes/polygon.h"

#include <stdlib.h>

// Of an ellipsoid's net. Both put lines on the seams between octants.
enum { MERIDIANS = 16, BANDS = 8 };

static void add_point(surface *s, vec3 point) {
    RESERVE(s->points, s->point_capacity, s->point_count + 1);
    s->points[s->point_count++] = point;
}

static void add_corner(surface *s, int point) {
    RESERVE(s->corners, s->corner_capacity, s->corner_count + 1);
    s->corners[s->corner_count++] = point;
}

static void end_face(surface *s) {
    RESERVE(s->ends, s->face_capacity, s->face_count + 1);
    s->ends[s->face_count++] = s->corner_count;
}

static void add_face(surface *s, const int32_t *corners, int count) {
    for (int k = 0; k < count; k++) {
        add_corner(s, corners[k]);
    }
    end_face(s);
}

static void join_all_points(surface *s) {
    for (int k = 0; k < s->point_count; k++) {
        add_corner(s, k);
    }
    end_face(s);
}

static void add_hull(surface *s, const hull *h) {
    for (int v = 0; v < h->vertex_count; v++) {
        add_point(s, hull_vertex(h, v));
    }
    for (int f = 0; f < h->face_count; f++) {
        add_face(s, h->corner_vertex + h->face_start[f], h->face_start[f + 1] - h->face_start[f]);
    }
}

static void add_mesh(surface *s, const mesh *m) {
    for (int v = 0; v < m->vertex_count; v++) {
        add_point(s, m->vertices[v]);
    }
    for (int t = 0; t < m->triangle_count; t++) {
        add_face(s, m->triangles[t].vertex, 3);
    }
}

static void add_polygon(surface *s, const polygon *p) {
    for (int i = 0; i < p->count; i++) {
        add_point(s, (vec3){p->x[i], p->y[i], 0});
    }
    join_all_points(s);
}

// Parallel 0 is the upper pole, and parallel BANDS the lower.
static int32_t net_point(int parallel, int meridian) {
    return parallel == 0
               ? 0
               : 1 + (parallel - 1) * MERIDIANS + (parallel == BANDS ? 0 : meridian % MERIDIANS);
}

static void add_ellipsoid(surface *s, const ellipsoid *e) {
    for (int p = 0; p <= BANDS; p++) {
        for (int m = 0; m < (p % BANDS == 0 ? 1 : MERIDIANS); m++) {
            double down = M_PI * p / BANDS;
            double round = 2 * M_PI * m / MERIDIANS;
            vec3 way = {sin(down) * cos(round), sin(down) * sin(round), cos(down)};
            vec3 point = vec3_times(ellipsoid_semi_axes(e, way), way);
            add_point(s, quat_rotate(e->to_body, vec3_sub(point, e->centroid)));
        }
    }
    for (int p = 0; p < BANDS; p++) {
        for (int m = 0; m < MERIDIANS; m++) {
            add_corner(s, net_point(p, m));
            add_corner(s, net_point(p + 1, m));
            if (p + 1 < BANDS) {
                add_corner(s, net_point(p + 1, m + 1));
            }
            if (p > 0) {
                add_corner(s, net_point(p, m + 1));
            }
            end_face(s);
        }
    }
}

static void add_centres(surface *s, const clump *c) {
    for (int32_t i = 0; i < c->count; i++) {
        add_point(s, c->spheres[i].centre);
        add_face(s, &i, 1);
    }
}

void surface_of_shape(surface *s, const shape *form) {
    s->point_count = s->corner_count = s->face_count = 0;
    switch (form->kind) {
    case SHAPE_POLYHEDRON:
        add_hull(s, form->hull);
        break;
    case SHAPE_MESH:
        add_mesh(s, mesh_of(form));
        break;
    case SHAPE_POLYGON:
        add_polygon(s, polygon_of(form));
        break;
    case SHAPE_ELLIPSOID:
    case SHAPE_POLYELLIPSOID:
        add_ellipsoid(s, ellipsoid_of(form));
        break;
    case SHAPE_CLUMP:
        add_centres(s, clump_of(form));
        break;
    default:
        add_point(s, (vec3){0, 0, 0});
        join_all_points(s);
    }
}

// Keeps the part of a ring of points, or of a line of two, that is not behind a plane by more than
// the slack.
static void cut(surface *s, plane by, double slack) {
    int count = s->point_count;
    for (int k = 0; k < count; k++) {
        vec3 from = s->points[k];
        vec3 to = s->points[(k + 1) % count];
        double here = vec3_dot(by.normal, from) - by.offset;
        double there = vec3_dot(by.normal, to) - by.offset;
        if (here >= -slack) {
            add_point(s, from);
        }
        if ((here >= -slack) != (there >= -slack) && (count > 2 || k == 0)) {
            double share = greater(0, lesser(here / (here - there), 1));
            add_point(s, vec3_add_scaled(from, share, vec3_sub(to, from)));
        }
    }
    s->point_count -= count;
    for (int k = 0; k < s->point_count; k++) {
        s->points[k] = s->points[count + k];
    }
}

void surface_of_plane(surface *s, const pose *planes, int count, int which, const box *within) {
    s->point_count = s->corner_count = s->face_count = 0;
    plane own = plane_of(&planes[which]);
    vec3 low = {within->low[0], within->low[1], within->low[2]};
    vec3 high = {within->high[0], within->high[1], within->high[2]};
    vec3 middle = vec3_scale(0.5, vec3_add(low, high));
    middle = vec3_add_scaled(middle, own.offset - vec3_dot(own.normal, middle), own.normal);
    double reach = vec3_length(vec3_sub(high, low));
    if (low.z == high.z) {
        vec3 along = {own.normal.y, -own.normal.x, 0};
        add_point(s, vec3_add_scaled(middle, -reach, along));
        add_point(s, vec3_add_scaled(middle, reach, along));
    } else {
        static const vec3 square[] = {{1, 0, 0}, {0, 1, 0}, {-1, 0, 0}, {0, -1, 0}};
        for (int k = 0; k < 4; k++) {
            add_point(s, vec3_add_scaled(middle, reach,
                                         quat_rotate(planes[which].orientation, square[k])));
        }
    }
    double slack = 1e-9 * reach;
    for (int k = 0; k < 3; k++) {
        vec3 axis = {k == 0, k == 1, k == 2};
        cut(s, (plane){axis, within->low[k]}, slack);
        cut(s, (plane){vec3_negate(axis), -within->high[k]}, slack);
    }
    for (int other = 0; other < count; other++) {
        if (other != which) {
            cut(s, plane_of(&planes[other]), slack);
        }
    }
    if (s->point_count > 0) {
        join_all_points(s);
    }
}

void surface_free(surface *s) {
    free(s->points);
    free(s->corners);
    free(s->ends);
}
