// Finds a scene, and reads its top level.
#include "sim/process/changes.h"
#include "sim/scene/kinds.h"
#include "sim/scene/walls.h"
#include "support/embedded.h"
#include "support/files.h"
#include "support/hash.h"
#include "support/string_list.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

extern const embedded_file builtin_scenes[];

// Up to this many default steps, contacts are still resolved by 25 steps or more.
enum { LONGEST_GOOD_STEP = 5 };

static void refuse_missing(const char *name, failure *error) {
    string_list names = {0};
    char list[512] = "";
    size_t used = 0;
    for (const embedded_file *file = builtin_scenes; file->name && used < sizeof list; file++) {
        string_list_add(&names, "%s", file->name);
        used +=
            (size_t)snprintf(list + used, sizeof list - used, "%s%s", used ? ", " : "", file->name);
    }
    const char *nearest = nearest_name(name, string_list_view(&names));
    refuse(error, "%s: no such scene file or built-in scene%s%s%s The built-in scenes are %s", name,
           nearest ? "; did you mean '" : "", nearest ? nearest : "", nearest ? "'?" : ".", list);
    string_list_free(&names);
}

// A folder of results may well be named after its scene, so only a file hides a built-in one.
static node *open_scene(const char *name, failure *error) {
    struct stat status;
    bool exists = stat(name, &status) == 0;
    for (const embedded_file *file = builtin_scenes; file->name; file++) {
        if ((!exists || S_ISDIR(status.st_mode)) && strcasecmp(file->name, name) == 0) {
            return document_parse(file->name, file->text, error);
        }
    }
    if (!exists) {
        refuse_missing(name, error);
        return NULL;
    }
    return document_read(name, error);
}

static bool read_periodic(const builder *d, const node *map) {
    static const char *const axes[] = {"x", "y", "z", NULL};
    if (!node_check_keys(map, axes, d->error)) {
        return false;
    }
    if (d->space != SPACE_SOLID && node_find(map, "z")) {
        return node_refuse(node_find(map, "z"), d->error, "a scene of polygons has only x and y");
    }
    for (int axis = 0; axis < 3; axis++) {
        const node *at = node_find(map, axes[axis]);
        double ends[2] = {0, 0};
        if (!node_numbers(at, 2, ends, d->error)) {
            return false;
        }
        if (at && !(ends[0] < ends[1] && ends[1] - ends[0] <= LARGEST_QUANTITY)) {
            return node_refuse(at, d->error,
                               "expected [low, high], with low below high by up to %g",
                               LARGEST_QUANTITY);
        }
        d->scene->periodic[axis] = at != NULL;
        d->scene->low[axis] = ends[0];
        d->scene->high[axis] = ends[1];
    }
    return true;
}

static bool read_shake(const builder *d, const node *map) {
    static const char *const keys[] = {"acceleration", "frequency", NULL};
    const node *acceleration = node_find(map, "acceleration");
    const node *frequency = node_find(map, "frequency");
    if (!node_check_keys(map, keys, d->error)) {
        return false;
    }
    if (map && (!acceleration || !frequency)) {
        return node_refuse(map, d->error, "needs both `acceleration` and `frequency`");
    }
    return read_vec3(d, acceleration, &d->scene->shake) &&
           read_positive(d, frequency, &d->scene->shake_frequency);
}

// An option that changed nothing would put a false label on a measurement.
static bool refuse_generator_options(const builder *d) {
    static const char *const names[] = {
        "seed",      "corners",   "aspect", "size_ratio",   "size_exponent", "distinct",
        "triangles", "concavity", "margin", "moving_share", "wall_triangles"};
    const char *asked = d->request->grains ? "grains" : NULL;
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        bool taken = strcmp(names[i], "seed") == 0 && d->scene->process.fill_count > 0;
        asked = setting_requested(d, names[i]) && !taken ? names[i] : asked;
    }
    const char *shape_name = d->request->shape;
    if (shape_name && strcasecmp(shape_name, shape_kind_name(d->scene->kind)) != 0) {
        asked = "shape";
    }
    return !asked || refuse(d->error,
                            "%s: `%s` cannot be chosen, because the scene lists its "
                            "bodies and has no `generate` section",
                            d->root->file, asked);
}

static bool refuse_model_options(const builder *d) {
    const char *asked = setting_requested(d, "model")  ? "model"
                        : setting_requested(d, "scan") ? "scan"
                                                       : NULL;
    return !asked || d->scene->fitted.family ||
           refuse(d->error, "%s: `%s` cannot be chosen, because no body of the scene has a `model`",
                  d->root->file, asked);
}

// The file's step suits the file's grains. Where an option makes them stiffer or lighter, the step
// follows.
static double shortened_step(const builder *d, double dt, double longest) {
    static const char *const names[] = {"density", "young",      "restitution",   "corners",
                                        "aspect",  "size_ratio", "size_exponent", "adhesion",
                                        "model",   "scan"};
    bool other_springs =
        d->scene->normal_spring > 0 && !node_find(d->root, "linear_spring") && d->request->law;
    for (size_t i = 0; dt > longest && i < sizeof names / sizeof *names; i++) {
        if (other_springs || setting_requested(d, names[i])) {
            scene_warn(d->scene, "dt was shortened from %g to %.3g s to suit the options", dt,
                       longest);
            return longest;
        }
    }
    return dt;
}

static bool refuse_both(const builder *d, const char *key, const char *other) {
    const node *at = node_find(d->root, key);
    return !at || !node_find(d->root, other) ||
           node_refuse(at, d->error, "takes the place of `%s`, so give only one of them", other);
}

// The softest material is given the modulus, and the others keep their ratios to it.
static soft_settling softened_to(const scene *s, double young) {
    double ratio = INFINITY;
    for (int k = 0; k < s->material_count; k++) {
        ratio = lesser(ratio, s->materials[k].young / young);
    }
    if (ratio <= 1 || isinf(ratio) || s->normal_spring > 0) {
        return (soft_settling){0};
    }
    scene soft = *s;
    soft.materials = scene_softened_materials(s, ratio);
    soft_settling how = {ratio, scene_default_step(&soft) / scene_default_step(s)};
    free(soft.materials);
    return how;
}

static bool read_soft_settling(const builder *d, const node *map) {
    scene *s = d->scene;
    double time = 0;
    double young = 0;
    if (!node_check_keys(map, (const char *const[]){"time", "young", NULL}, d->error) ||
        !read_positive(d, node_find(map, "time"), &time) ||
        !read_positive(d, node_find(map, "young"), &young)) {
        return false;
    }
    if (time == 0 || young == 0) {
        return node_refuse(map, d->error, "needs both `time` and `young`");
    }
    if (!setting_requested(d, "settle")) {
        s->settle = lround(lesser(time / s->dt, 1e15));
        s->softly = softened_to(s, young);
    }
    return true;
}

static bool read_steps(const builder *d) {
    scene *s = d->scene;
    const node *softly = node_find(d->root, "settle_softly");
    double fallback = scene_default_step(s);
    double factor = 1;
    double settle = 0;
    if (!refuse_both(d, "dt_factor", "dt") || !refuse_both(d, "settle_softly", "settle") ||
        !read_bounded(d, node_find(d->root, "dt_factor"), 1e-6, LONGEST_GOOD_STEP, &factor)) {
        return false;
    }
    double file_dt = factor * fallback;
    if (!read_positive(d, node_find(d->root, "dt"), &file_dt)) {
        return false;
    }
    s->dt = file_dt;
    if (!read_setting(d, d->root, "dt", &s->dt) || !read_setting(d, d->root, "settle", &settle)) {
        return false;
    }
    if (!setting_requested(d, "dt")) {
        s->dt = shortened_step(d, s->dt, LONGEST_GOOD_STEP * fallback);
    }
    // Settling takes a time, whatever the step.
    if (!setting_requested(d, "settle")) {
        settle *= d->settle_factor * file_dt / s->dt;
    }
    s->settle = lround(lesser(settle, 1e15));
    return !softly || read_soft_settling(d, softly);
}

static bool names_shape(const node *map, shape_kind kind) {
    const node *at = node_find(map, "shape");
    return at && at->kind == NODE_SCALAR && strcasecmp(at->text, shape_kind_name(kind)) == 0;
}

// The generated grains decide, or else the first body that is no plane.
static scene_space space_of(const node *root, const char *requested) {
    const node *generate = node_find(root, "generate");
    if (generate) {
        bool flat = names_shape(generate, SHAPE_POLYGON);
        bool wanted = requested ? strcasecmp(requested, shape_kind_name(SHAPE_POLYGON)) == 0 : flat;
        return !wanted ? SPACE_SOLID : flat ? SPACE_FLAT : SPACE_SECTION;
    }
    const node *bodies = node_find(root, "bodies");
    for (int i = 0; bodies && bodies->kind == NODE_LIST && i < bodies->count; i++) {
        if (!names_shape(&bodies->items[i], SHAPE_PLANE)) {
            return names_shape(&bodies->items[i], SHAPE_POLYGON) ? SPACE_FLAT : SPACE_SOLID;
        }
    }
    return SPACE_SOLID;
}

static bool read_scene(builder *d) {
    static const char *const keys[] = {
        "dt",        "settle",        "gravity",  "shake",  "law",         "material",
        "materials", "pairs",         "periodic", "bodies", "generate",    "description",
        "anchors",   "linear_spring", "duration", "remove", "probe_every", "probes",
        "dt_factor", "settle_softly", NULL};
    const node *root = d->root;
    const node *generate = node_find(root, "generate");
    bool has_bodies = node_check_keys(root, keys, d->error) &&
                      read_vec3(d, node_find(root, "gravity"), &d->scene->gravity) &&
                      read_shake(d, node_find(root, "shake")) &&
                      read_periodic(d, node_find(root, "periodic")) && read_scene_materials(d) &&
                      read_bodies(d, node_find(root, "bodies")) &&
                      (!generate || generate_bodies(d, generate));
    if (!has_bodies) {
        return false;
    }
    finish_models(d);
    return check_bodies(d) && refuse_model_options(d) &&
           (generate || (refuse_generator_options(d) && admit_listed(d))) && read_law(d) &&
           read_steps(d) && read_process(d);
}

scene *scene_read(const scene_request *request, failure *error) {
    node *root = open_scene(request->name, error);
    if (!root) {
        return NULL;
    }
    scene *s = allocated(malloc(sizeof *s));
    *s = (scene){.tiles = {1, 1, 1}};
    builder d = {
        .scene = s,
        .request = request,
        .root = root,
        .error = error,
        .space = space_of(root, request->shape),
        .settle_factor = 1,
    };
    s->kind = d.space == SPACE_SOLID ? SHAPE_POLYHEDRON : SHAPE_POLYGON;
    bool ok = read_scene(&d);
    builder_release(&d);
    document_free(root);
    if (ok) {
        scene_weld_walls(s);
    }
    if (!ok || !changes_begin(s, error)) {
        scene_free(s);
        return NULL;
    }
    s->tile_hash = scene_tile_hash(s);
    s->hash = hash_bytes(s->tile_hash, s->tiles, sizeof s->tiles);
    return s;
}
