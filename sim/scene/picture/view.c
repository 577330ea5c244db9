#include "sim/scene/picture/view.h"

#include "kernels/core/memory.h"
#include "sim/scene/kinds.h"

#include <assert.h>
#include <stdlib.h>

enum { MARGIN = 30, COLUMNS = VIEW_WIDTH / 2, ROWS = VIEW_HEIGHT / 2 };

static int by_key(const void *first, const void *second) {
    const view_body *a = first;
    const view_body *b = second;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : a->id - b->id;
}

static void sort(view_body *bodies, int count) {
    qsort(bodies, (size_t)count, sizeof *bodies, by_key);
}

static vec3 wrapped(const scene *s, vec3 position) {
    double at[3] = {position.x, position.y, position.z};
    for (int axis = 0; axis < 3; axis++) {
        if (s->periodic[axis]) {
            double period = s->high[axis] - s->low[axis];
            at[axis] -= period * floor((at[axis] - s->low[axis]) / period);
        }
    }
    return (vec3){at[0], at[1], at[2]};
}

bool view_is_wall(const view *v, int id) {
    const shape *form = view_shape(v, id);
    return form->kind == SHAPE_PLANE ||
           (v->scene->bodies[id].fixed && v->mean_radius > 0 && form->radius > 3 * v->mean_radius);
}

// From a sample. Unlike the mean, it ignores grains that have strayed.
static double median_along(const view *v, int axis) {
    enum { SAMPLE = 1001 };
    view_body sample[SAMPLE] = {{0}};
    int count = v->solid_count < SAMPLE ? v->solid_count : SAMPLE;
    for (int i = 0; i < count; i++) {
        // The golden ratio keeps the sample out of step with any tiling.
        int chosen = count < SAMPLE ? i : (int)(fmod(i * 0.6180339887498949, 1) * v->solid_count);
        sample[i].key = vec3_component(v->solids[chosen].position, axis);
    }
    sort(sample, count);
    return sample[count / 2].key;
}

view view_of(const scene *s) {
    const double turn = 0.6;
    const double tilt = 0.4;
    vec3 right = {cos(turn), sin(turn), 0};
    vec3 toward = {sin(turn) * cos(tilt), -cos(turn) * cos(tilt), sin(tilt)};
    view v = {.scene = s, .camera = {right, vec3_cross(toward, right), toward}};
    if (s->kind == SHAPE_POLYGON) {
        v.camera = mat3_from_quat(QUAT_IDENTITY);
    }
    v.display_hulls = (hull **)allocate((size_t)s->shape_count, sizeof(hull *));
    int moving = 0;
    for (int id = 0; id < s->body_count; id++) {
        if (!s->bodies[id].fixed) {
            moving++;
            v.mean_radius += (view_shape(&v, id)->radius - v.mean_radius) / moving;
        }
    }
    v.solids = allocate((size_t)s->body_count, sizeof *v.solids);
    for (int id = 0; id < s->body_count; id++) {
        if (!view_is_wall(&v, id)) {
            v.solids[v.solid_count++] = (view_body){id, wrapped(s, s->bodies[id].position), 0};
        }
    }
    v.shown = v.solid_count;
    return v;
}

void view_free(view *v) {
    for (int i = 0; i < v->scene->shape_count; i++) {
        free(v->display_hulls[i]);
    }
    free((void *)v->display_hulls);
    free(v->solids);
}

const hull *view_hull(const view *v, int id) {
    static const hull nothing = {0};
    const shape *form = view_shape(v, id);
    hull **display_hull = &v->display_hulls[v->scene->bodies[id].shape];
    if (!form->hull && !*display_hull) {
        *display_hull = scene_kind_of(form->kind)->display_hull(form);
    }
    return form->hull ? form->hull : *display_hull ? *display_hull : &nothing;
}

const mesh *view_mesh(const view *v, int id) {
    // A wall's triangles are all drawn, so many would hide the grains.
    enum { MOST_OF_A_WALL = 1000 };
    const shape *form = view_shape(v, id);
    if (form->kind != SHAPE_MESH) {
        return NULL;
    }
    bool fits =
        view_is_wall(v, id) ? mesh_of(form)->triangle_count <= MOST_OF_A_WALL : !v->hulls_only;
    return fits ? mesh_of(form) : NULL;
}

int view_face_count(const view *v, int id) {
    const mesh *m = view_mesh(v, id);
    return m ? m->triangle_count : view_hull(v, id)->face_count;
}

// The front faces of a hull cannot hide each other.
view_body *view_face_order(const view *v, int id) {
    const mesh *m = view_mesh(v, id);
    int count = view_face_count(v, id);
    vec3 eye = quat_unrotate(v->scene->bodies[id].orientation, v->camera.z);
    view_body *order = allocate((size_t)count, sizeof *order);
    for (int f = 0; f < count; f++) {
        order[f].id = f;
        for (int k = 0; m && k < 3; k++) {
            order[f].key += vec3_dot(eye, mesh_vertex(m, f, k));
        }
    }
    if (m) {
        sort(order, count);
    }
    return order;
}

static void include(vec3 *low, vec3 *high, vec3 p, double radius) {
    vec3 reach = {radius, radius, radius};
    *low = vec3_lesser(*low, vec3_sub(p, reach));
    *high = vec3_greater(*high, vec3_add(p, reach));
}

vec3 view_box_corner(const view *v, int corner) {
    return (vec3){corner & 1 ? v->high.x : v->low.x, corner & 2 ? v->high.y : v->low.y,
                  corner & 4 ? v->high.z : v->low.z};
}

static int vertex_count(const view *v, int id) {
    const mesh *m = view_mesh(v, id);
    return m ? m->vertex_count : view_hull(v, id)->vertex_count;
}

static vec3 world_vertex(const view *v, view_body body, int vertex) {
    const mesh *m = view_mesh(v, body.id);
    const hull *h = m ? NULL : view_hull(v, body.id);
    assert(vertex >= 0 && (m ? vertex < m->vertex_count : h->x && vertex < h->vertex_count));
    vec3 arm = m ? m->vertices[vertex] : hull_vertex(h, vertex);
    return vec3_add(body.position, quat_rotate(v->scene->bodies[body.id].orientation, arm));
}

static void fit_drawing(view *v) {
    vec3 low = {INFINITY, INFINITY, INFINITY};
    vec3 high = vec3_negate(low);
    for (int corner = 0; corner < 8; corner++) {
        include(&low, &high, mat3_apply(v->camera, view_box_corner(v, corner)), 0);
    }
    // Walls count too, unless they would dwarf the grains.
    vec3 centre = vec3_scale(0.5, vec3_add(v->low, v->high));
    double reach = 3 * vec3_length(vec3_sub(v->high, v->low));
    for (int id = 0; v->shown == v->solid_count && id < v->scene->body_count; id++) {
        view_body wall = {id, v->scene->bodies[id].position, 0};
        const shape *form = view_shape(v, id);
        if (view_is_wall(v, id) &&
            vec3_length(vec3_sub(wall.position, centre)) + form->radius < reach) {
            for (int i = 0; i < vertex_count(v, id); i++) {
                include(&low, &high, mat3_apply(v->camera, world_vertex(v, wall, i)), 0);
            }
        }
    }
    v->middle = vec3_scale(0.5, vec3_add(low, high));
    v->scale = lesser((VIEW_WIDTH - 2 * MARGIN) / greater(high.x - low.x, 1e-300),
                      (VIEW_HEIGHT - 2 * MARGIN) / greater(high.y - low.y, 1e-300));
}

void view_frame(view *v, int count) {
    if (count < v->shown) {
        vec3 middle = {median_along(v, 0), median_along(v, 1), median_along(v, 2)};
        for (int i = 0; i < v->shown; i++) {
            vec3 away = vec3_sub(v->solids[i].position, middle);
            v->solids[i].key = vec3_largest(away);
        }
        sort(v->solids, v->shown);
        v->shown = count;
    }
    // With nothing but planes, a cube about the first one.
    v->low = v->high = v->shown > 0 ? v->solids[0].position : v->scene->bodies[0].position;
    include(&v->low, &v->high, v->low, v->shown > 0 ? 0 : 1);
    for (int i = 0; i < v->shown; i++) {
        view_body *body = &v->solids[i];
        include(&v->low, &v->high, body->position, view_shape(v, body->id)->radius);
        body->key = vec3_dot(v->camera.z, body->position);
    }
    sort(v->solids, v->shown);
    fit_drawing(v);
}

vec3 view_project(const view *v, vec3 point) {
    vec3 p = vec3_scale(v->scale, vec3_sub(mat3_apply(v->camera, point), v->middle));
    return (vec3){VIEW_WIDTH / 2.0 + p.x, VIEW_HEIGHT / 2.0 - p.y, p.z};
}

// An open mesh has no back.
static int view_triangle(const view *v, view_body body, const mesh *m, int triangle, vec3 *corners,
                         vec3 *normal) {
    vec3 span = quat_rotate(v->scene->bodies[body.id].orientation, mesh_span(m, triangle));
    *normal = mat3_apply(v->camera, vec3_scale(1 / greater(vec3_length(span), 1e-300), span));
    if (normal->z <= 0 && m->solid) {
        return 0;
    }
    *normal = normal->z < 0 ? vec3_negate(*normal) : *normal;
    for (int k = 0; k < 3; k++) {
        corners[k] = view_project(v, world_vertex(v, body, m->triangles[triangle].vertex[k]));
    }
    return 3;
}

int view_face(const view *v, view_body body, int face, vec3 *corners, vec3 *normal) {
    const mesh *m = view_mesh(v, body.id);
    if (m) {
        return view_triangle(v, body, m, face, corners, normal);
    }
    const hull *h = view_hull(v, body.id);
    assert(face >= 0 && face < h->face_count);
    quat orientation = v->scene->bodies[body.id].orientation;
    *normal = mat3_apply(v->camera, quat_rotate(orientation, hull_normal(h, face)));
    int count = 0;
    for (int c = h->face_start[face]; normal->z > 0 && c < h->face_start[face + 1]; c++) {
        corners[count++] = view_project(v, world_vertex(v, body, h->corner_vertex[c]));
    }
    return count;
}

// Gives `label` to the pixels whose middles lie in a convex polygon.
static void paint(int *pixels, const vec3 *corners, int count, int label) {
    double top = ROWS;
    double bottom = 0;
    for (int c = 0; c < count; c++) {
        top = lesser(top, corners[c].y / 2);
        bottom = greater(bottom, corners[c].y / 2);
    }
    for (int row = (int)ceil(greater(top, 0)); row < ROWS && row < bottom; row++) {
        double left = COLUMNS;
        double right = 0;
        for (int c = 0; c < count; c++) {
            vec3 a = vec3_scale(0.5, corners[c]);
            vec3 b = vec3_scale(0.5, corners[(c + 1) % count]);
            if ((a.y <= row) != (b.y <= row)) {
                double x = a.x + (row - a.y) / (b.y - a.y) * (b.x - a.x);
                left = lesser(left, x);
                right = greater(right, x);
            }
        }
        for (int x = (int)ceil(greater(left, 0)); x < COLUMNS && x < right; x++) {
            pixels[row * COLUMNS + x] = label;
        }
    }
}

bool *view_visible_faces(const view *v, vec3 *corners) {
    int *pixels = allocate((size_t)ROWS * COLUMNS, sizeof *pixels);
    int faces = 0;
    for (int i = 0; i < v->shown; i++) {
        int count = view_face_count(v, v->solids[i].id);
        view_body *order = view_face_order(v, v->solids[i].id);
        for (const view_body *f = order; f < order + count; f++) {
            vec3 normal;
            paint(pixels, corners, view_face(v, v->solids[i], f->id, corners, &normal),
                  faces + f->id + 1);
        }
        faces += count;
        free(order);
    }
    bool *visible = allocate((size_t)faces, sizeof *visible);
    for (int pixel = 0; pixel < ROWS * COLUMNS; pixel++) {
        if (pixels[pixel]) {
            visible[pixels[pixel] - 1] = true;
        }
    }
    free(pixels);
    return visible;
}
