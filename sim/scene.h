// A scene: the bodies and the constants of one simulation, as read from a file or generated.
#pragma once

#include "kernels/law/law.h"
#include "sim/process.h"
#include "support/error.h"

#include <stdint.h>

typedef struct {
    double density;
    double young; // INFINITY if rigid
    double poisson, friction, restitution;
    double rolling_friction, adhesion;
    int64_t name; // from 1, among the scene's `names`; 0 if it has none
} material;

// An entry of the table of pairs. A number that is negative is left to the mixing rule.
typedef struct {
    bool given;
    double friction, restitution, rolling_friction, adhesion;
} material_rule;

// Asks one of several processes to generate only its even share of the grains.
typedef struct {
    int part, parts;
    long above; // a scene of up to so many grains is generated whole
    // The greatest of the values that all parts give. May be NULL.
    double (*greatest)(double own);
} scene_division;

// Which grains a divided scene holds, after all its other bodies. Grain i has the id first_id + i,
// and differs from the others only in its motion and in having the shape first_shape + i % shapes.
typedef struct {
    int grains; // of all parts; 0 if the scene is whole
    int first, end;
    int first_id, first_shape, shapes;
    double (*greatest)(double own);
} scene_share;

// The first body whose shape is a `model` of a scanned grain.
typedef struct {
    const char *family; // sphere, ellipsoid, hull or clump; NULL if the scene has no such body
    int parts;          // its corners or spheres, or 0
    char *scan;         // as it was named
    double diameter;    // of the sphere with its volume
    double error;       // the volume that lies in only one of the two shapes, over the scan's
    int32_t shape, material;
} fitted_grain;

// A short cut through the settling of stiff grains: they begin softer, and are then stiffened.
typedef struct {
    double modulus_ratio; // the true moduli over the softened ones; 0 without the short cut
    double step_ratio;    // the softened step over the true one
} soft_settling;

typedef struct {
    shape_kind kind; // of the moving bodies
    double dt;
    double time; // at which the bodies are as listed
    vec3 gravity;
    // Gravity gains shake * sin(2 pi shake_frequency t), as in a shaken container.
    vec3 shake;
    double shake_frequency;
    const law_variant *law;
    double law_parameters[MOST_LAW_PARAMETERS];
    double normal_spring, tangential_spring; // in N/m, if the law `has_linear_spring`; else 0
    bool periodic[3];
    double low[3], high[3]; // of the periodic axes
    long settle;            // the steps that are still to be taken before it is timed
    soft_settling softly;
    fitted_grain fitted;

    shape **shapes;
    int shape_count;
    material *materials;
    int material_count;
    char **names; // of materials
    int name_count;
    material_rule *rules; // by two `material.name`, in name_count + 1 columns; or NULL
    bool has_packing;     // some bodies are from a table
    scene_body *bodies;   // a body's place here is its id
    int body_count;
    int32_t *numbers; // that the bodies keep for life, rising; NULL if no body comes or goes
    process process;
    history_list history;      // of its contacts, by the bodies' ids
    struct scene_walls *walls; // see scene/walls.h; may be NULL

    // A settled scene is repeated this often along each periodic axis.
    int tiles[3];
    scene_share share;
    // Of the scene as read, so it follows the file, the files that it names and the request.
    uint64_t hash;
    uint64_t tile_hash; // scene_tile_hash as it was read
    char **warnings;
    int warning_count;
} scene;

// What users call the body with this id.
static inline int32_t scene_number(const scene *s, int32_t id) {
    return s->numbers ? s->numbers[id] : id;
}

static inline int scene_rule_count(const scene *s) {
    return s->rules ? (s->name_count + 1) * (s->name_count + 1) : 0;
}

int scene_moving_count(const scene *s);

// Whether its law is the one that a scene of this shape has without the key `law`.
bool scene_has_usual_law(const scene *s);

bool scene_has_multi_point_pairs(const scene *s);

// How large a scene will be. Walls that are still to be generated are not counted.
typedef struct {
    shape_kind kind;
    long bodies, grains; // of all tiles and all parts
    long held;           // the bodies of one tile, or of one part
    double shape_bytes;  // roughly, of the generated shapes
    bool settles, dense; // a dense scene settles into a bed
} scene_size;

enum { MOST_GRAINS = 100000000 }; // that are generated

// What a campaign or a command line asks of a scene.
typedef struct {
    const char *name;  // a file, or a built-in scene
    const char *shape; // of generated grains, or NULL for the file's own choice
    long grains;       // or 0 for the file's own number
    // Values for the scene_parameters and the law's. Other names are ignored.
    const option_list *options;
    // NULL for the whole. Tiles, and grains of unequal sizes or partly fixed, are never divided.
    const scene_division *division;
    // Asked before any grain is generated, and may refuse the scene. May be NULL.
    bool (*admit)(const scene_size *size, void *context, failure *error);
    void *admit_context;
    const char *law;            // or NULL for the file's
    const law_variant *own_law; // one more that may be named, besides the catalogue's. May be NULL
} scene_request;

// The options that a scene takes. Their defaults are the file's, so `fallback` is no number. Ends
// with a NULL name.
extern const parameter scene_parameters[];

// Reads and checks the scene, and generates its bodies; of a tiled scene, one tile.
scene *scene_read(const scene_request *request, failure *error);

// Repeats the bodies and their history as `tiles` says, which becomes 1, 1, 1. Planes are not
// repeated.
void scene_tile(scene *s);

// 0.025 / omega for the stiffest face-on contact of any moving body, and less if that is heavily
// damped. It resolves an impact well enough to rebound within 1% of the restitution.
double scene_default_step(const scene *s);

// A copy of its materials with their moduli divided by a ratio, which the caller frees.
material *scene_softened_materials(const scene *s, double ratio);

// A hash of everything that decides how one tile settles.
uint64_t scene_tile_hash(const scene *s);

// Adds a warning, unless the scene already has it.
void scene_warn(scene *s, const char *format, ...) __attribute__((format(printf, 2, 3)));

void scene_free(scene *s);
