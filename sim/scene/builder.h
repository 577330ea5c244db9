// A scene while it is being read or generated. Only this folder uses it.
#pragma once

#include "kernels/shapes/mesh.h"
#include "sim/scene.h"
#include "support/document.h"

// Lengths, speeds and material constants lie within this, so that their products stay finite.
#define LARGEST_QUANTITY 1e30

typedef enum {
    SPACE_SOLID,
    SPACE_FLAT,    // polygons in the plane z = 0, with vectors of two components
    SPACE_SECTION, // polygons asked of a file for solids, whose x and z become x and y
} scene_space;

// The x and z of a vector, in the plane of a scene of polygons.
static inline vec3 section_of(vec3 v) {
    return (vec3){v.x, v.z, 0};
}

typedef struct {
    scene *scene;
    const scene_request *request;
    const node *root;
    failure *error;
    scene_space space;
    material material; // the scene's own, which a body may override
    material unnamed;  // what a named material takes the constants from that it lacks
    // What the file's `settle` is multiplied by, because the scene was made larger than it says.
    double settle_factor;
    double rolling_for_shape; // the rolling friction that stands for a fitted sphere's true shape

    const node **origins; // where each body was given
    int shape_capacity, material_capacity, body_capacity, origin_capacity, lifetime_capacity;
    void *known; // a search tree from what defines a shape or a material to its place
} builder;

// Places in the scene's lists. The scene owns the shape from here on.
int builder_add_shape(builder *d, shape *s);
int builder_add_material(builder *d, material m); // equal ones share an entry

// The place stored under these bytes, to be filled in if it is still -1.
int *builder_known(builder *d, const char *kind, const void *bytes, size_t size);

// Adds a body whose position and orientation are those of the frame that its shape was given in.
// Its pivot becomes its centre.
scene_body *builder_add_body(builder *d, scene_body given, const node *origin);

// Frees all but the scene.
void builder_release(builder *d);

// values.c: like node_number, these leave the value alone when the node is NULL.
bool read_bounded(const builder *d, const node *at, double least, double most, double *value);
bool read_positive(const builder *d, const node *at, double *value);
bool read_vec3(const builder *d, const node *at, vec3 *value); // as the builder's space has them
// One of scene_parameters: from the request if it is there, or else from the map.
bool read_setting(const builder *d, const node *map, const char *name, double *value);
bool read_text_setting(const builder *d, const node *map, const char *name, const char **text);
bool setting_requested(const builder *d, const char *name);
// The two halves of `read_setting`.
bool read_from_file(const builder *d, const node *map, const char *name, double *value);
bool read_from_request(const builder *d, const char *name, double *value);

// materials.c: the top level's `material`, `materials` and `pairs`.
bool read_scene_materials(builder *d);
// A name replaces the material, and a map overrides the constants that it has.
bool read_material(builder *d, const node *given, material *m);
// A `material.name`.
bool read_material_name(const builder *d, const node *at, int *name);
// The map behind either.
const node *material_constants(const builder *d, const node *given);

// law.c, once the bodies are known.
bool read_law(const builder *d);

// bodies.c
bool read_bodies(builder *d, const node *list);
bool read_shape_kind(const builder *d, const node *at, shape_kind *kind);
// The path of a file that another file names: beside that, or else in the data folder. The caller
// frees it.
char *path_beside(const char *file, const char *name);
// The place of the shape that `read` makes of a file. Each file is read once for each scale.
bool shape_of_named_file(builder *d, const char *kind, const node *file, double scale,
                         shape *(*read)(builder *d, const node *file, double scale),
                         int32_t *place);

// model.c: sets the shape of a body with a `model`. Its pose, which was that of the scan's file,
// becomes that of the frame that the model is given in.
bool read_model(builder *d, const node *body, scene_body *given);
void finish_models(const builder *d); // once the bodies are known

// process.c
// The `fill`, `from` and `until` of an entry, whose bodies have just been added from `first` on.
bool read_body_process(builder *d, const node *body, int first);
// Adds the copies of a body whose entry has a `stack`.
bool read_stack(builder *d, const node *entry, scene_body body);
bool read_process(const builder *d); // once the bodies are known

// polyhedron.c
// The hull of the mesh file that a node names.
shape *read_hull_file(builder *d, const node *file, double scale);

// mesh.c: what the mesh file that a node names holds. Release it with soup_free.
bool read_soup_file(const builder *d, const node *file, const char **name, triangle_soup *soup);
// If the file's vertices are uncertain by a share of its radius that matters.
void warn_of_rounding(const builder *d, const char *name, double share);
// The file as a moving mesh with the default margin.
shape *read_mesh_grain_file(builder *d, const node *file, double scale);

// revolve.c. Release the soup even if it fails.
bool read_revolved(const builder *d, const node *at, triangle_soup *soup);

// generate.c
bool generate_bodies(builder *d, const node *section);

// size.c: puts the size of a scene without `generate` to the request's `admit`.
bool admit_listed(const builder *d);

// check.c: refuses bodies that do not fit together, and sets the scene's kind.
bool check_bodies(builder *d);

// deep_overlaps.c: for a scene that lists its bodies.
void warn_of_deep_overlaps(const builder *d);
