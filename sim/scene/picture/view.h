// What a picture of a scene shows, and from where. picture.c turns it into SVG.
#pragma once

#include "kernels/shapes/mesh.h"
#include "sim/scene.h"

// The drawing's own units, of which two make a pixel.
enum { VIEW_WIDTH = 1600, VIEW_HEIGHT = 1120 };

typedef struct {
    int id;
    vec3 position; // wrapped into the periodic box
    double key;    // for sorting
} view_body;

typedef struct {
    const scene *scene;
    // Grains, and fixed bodies of their size. The first `shown` are in the picture, far to near.
    view_body *solids;
    int solid_count, shown;
    hull **display_hulls; // of the shapes without a hull, made as they are needed
    bool hulls_only;      // meshes too are drawn by their hulls
    double mean_radius;
    vec3 low, high; // of the box round the shown solids

    mat3 camera;  // its rows point right, up and at the viewer
    double scale; // units of the drawing in a metre
    vec3 middle;  // of the drawing, along the camera's axes
} view;

view view_of(const scene *s);
void view_free(view *v);

// The hull that gives a body its outline, and its faces unless it is drawn as a mesh.
const hull *view_hull(const view *v, int id);

// The mesh whose triangles are a body's faces, or NULL.
const mesh *view_mesh(const view *v, int id);
int view_face_count(const view *v, int id);

// A body's faces from far to near, as the `id` of each item. The caller frees them.
view_body *view_face_order(const view *v, int id);

// Planes and large fixed bodies, which are drawn see-through.
bool view_is_wall(const view *v, int id);

// Shows the `count` solids nearest the scene's middle, and fits the drawing round them.
void view_frame(view *v, int count);

// x and y in the drawing, and z towards the viewer.
vec3 view_project(const view *v, vec3 point);

// Corner 0 to 7 of the box round the shown solids.
vec3 view_box_corner(const view *v, int corner);

// A face's corners in the drawing, or 0 if it is the back of a solid. *normal is along the
// camera's axes.
int view_face(const view *v, view_body body, int face, vec3 *corners, vec3 *normal);

// For each face of each shown solid in turn, whether any pixel shows it. The caller frees it.
bool *view_visible_faces(const view *v, vec3 *corners);

static inline const shape *view_shape(const view *v, int id) {
    return v->scene->shapes[v->scene->bodies[id].shape];
}
