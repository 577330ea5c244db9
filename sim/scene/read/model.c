// A body with a `model`: a simple shape that is fitted to a scanned grain.
#include "sim/scene/builder.h"
#include "sim/scene/fit/fit.h"
#include "sim/scene/read/mesh_file.h"
#include "support/files.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char BUILT_IN[] = "built-in";
static const double BUILT_IN_DIAMETER = 0.04;

static const grain_model *const models[] = {&sphere_fit, &ellipsoid_fit, &hull_fit, &clump_fit,
                                            NULL};

// A name such as sphere or hull-24.
static const grain_model *find_model(const char *name, int *parts, failure *why) {
    size_t length = strcspn(name, "-");
    const grain_model *const *m = models;
    while (*m && (strlen((*m)->name) != length || strncasecmp((*m)->name, name, length) != 0)) {
        m++;
    }
    if (!*m || (!(*m)->parts && name[length])) {
        refuse(why,
               "'%.40s' is no model. The models are sphere, ellipsoid, hull-N with N corners, and "
               "clump-N with N spheres",
               name);
        return NULL;
    }
    char *end = NULL;
    bool numbered = name[length] && isdigit((unsigned char)name[length + 1]);
    long number = numbered ? strtol(name + length + 1, &end, 10) : 0;
    if ((*m)->parts && (!numbered || *end || number < (*m)->fewest || number > (*m)->most)) {
        refuse(why, "'%.40s' needs a number of %s from %d to %d, as in %s-12", name, (*m)->parts,
               (*m)->fewest, (*m)->most, (*m)->name);
        return NULL;
    }
    *parts = (int)number;
    return *m;
}

// Only a mesh with a mass has a volume to keep.
static bool check_solid(const char *name, const mesh *m, failure *why) {
    if (m->rim_count > 0) {
        return refuse(why, "%s encloses no volume: it is open along %d edges. Close its holes",
                      name, m->rim_count);
    }
    if (!m->solid) {
        return refuse(why, "%s encloses no volume: it is flat, or has no inside and outside", name);
    }
    vec3 p = m->overlap.point;
    return mesh_has_mass(m) ||
           refuse(why,
                  "%s has shells that overlap, or passes through itself, as at [%.6g, %.6g, %.6g]. "
                  "Unite its parts into one surface",
                  name, p.x, p.y, p.z);
}

static shape *read_scan(const builder *d, const char *path, failure *why) {
    triangle_soup soup;
    if (!mesh_file_read(path, &soup, why)) {
        return NULL;
    }
    const char *flaw = NULL;
    shape *form = shape_moving_mesh(&soup, &flaw);
    if (!form) {
        refuse(why, "%s: %s", path, flaw);
    } else if (check_solid(path, mesh_of(form), why)) {
        warn_of_rounding(d, path, soup.rounding / form->radius);
    } else {
        shape_free(form);
        form = NULL;
    }
    soup_free(&soup);
    return form;
}

// Passes on a refusal, at the option if that was given, and else at the body's key.
static bool refuse_at(const builder *d, const node *body, const char *key, const failure *why) {
    return setting_requested(d, key)
               ? refuse(d->error, "option %s: %s", key, why->message)
               : node_refuse(node_find(body, key), d->error, "%s", why->message);
}

static shape *open_scan(const builder *d, const node *body, const char *name) {
    if (strcasecmp(name, BUILT_IN) == 0) {
        return built_in_stone();
    }
    char *path =
        setting_requested(d, "scan") ? formatted("%s", name) : path_beside(body->file, name);
    failure why;
    shape *form = read_scan(d, path, &why);
    free(path);
    if (!form) {
        refuse_at(d, body, "scan", &why);
    }
    return form;
}

// The model comes to lie where the grain would.
static void place_as_scanned(scene_body *given, const shape *grain, double scale) {
    vec3 offset = quat_rotate(given->orientation, grain->centroid);
    given->position = vec3_add_scaled(given->position, scale, offset);
    given->orientation = quat_multiply(given->orientation, grain->axes);
}

static shape *fit_model(const grain_model *model, int parts, const shape *form, double *error) {
    scan grain = scan_of(form);
    shape *fitted = model->fit(&grain, parts);
    if (fitted) {
        *error = scan_difference(&grain, fitted, model->find_chords);
    }
    scan_release(&grain);
    return fitted;
}

static bool read_size(const builder *d, const node *body, double *scale, double *diameter) {
    const node *by_scale = node_find(body, "scale");
    const node *by_diameter = node_find(body, "diameter");
    return (!by_scale || !by_diameter ||
            node_refuse(by_scale, d->error, "give either `scale` or `diameter`, not both")) &&
           read_bounded(d, by_scale, 1e-15, 1e15, scale) &&
           read_bounded(d, by_diameter, 1e-15, 1e15, diameter);
}

bool read_model(builder *d, const node *body, scene_body *given) {
    const char *name = "";
    const char *scan_name = BUILT_IN;
    double rolling = 0;
    if (!read_text_setting(d, body, "model", &name) ||
        !read_text_setting(d, body, "scan", &scan_name) ||
        !read_bounded(d, node_find(body, "sphere_rolling_friction"), 0, 1e6, &rolling)) {
        return false;
    }
    failure why;
    int parts = 0;
    const grain_model *model = find_model(name, &parts, &why);
    if (!model) {
        return refuse_at(d, body, "model", &why);
    }
    double scale = 1;
    bool unsized = strcasecmp(scan_name, BUILT_IN) == 0 && !node_find(body, "scale");
    double diameter = unsized ? BUILT_IN_DIAMETER : 0;
    shape *form = read_size(d, body, &scale, &diameter) ? open_scan(d, body, scan_name) : NULL;
    if (!form) {
        return false;
    }
    fitted_grain told = {.family = model->name};
    shape *fitted = fit_model(model, parts, form, &told.error);
    scale = diameter > 0 ? diameter / (2 * shape_equivalent_radius(form)) : scale;
    told.diameter = 2 * scale * shape_equivalent_radius(form);
    place_as_scanned(given, form, scale);
    shape_free(form);
    if (!fitted) {
        return node_refuse(body, d->error, "%s is too thin for the model %s", scan_name, name);
    }
    told.parts = model->parts ? model->count_parts(fitted) : 0;
    if (told.parts < parts) {
        scene_warn(d->scene, "the model %s has only %d %s, since %s has no use for more", name,
                   told.parts, model->parts, scan_name);
    }
    told.shape = given->shape = builder_add_shape(d, shape_scaled(fitted, scale));
    shape_free(fitted);
    if (model == &sphere_fit && !setting_requested(d, "rolling_friction")) {
        d->rolling_for_shape = greater(d->rolling_for_shape, rolling);
    }
    if (!d->scene->fitted.family) {
        told.scan = formatted("%s", scan_name);
        d->scene->fitted = told;
    }
    return true;
}

void finish_models(const builder *d) {
    scene *s = d->scene;
    for (int i = 0; i < s->material_count; i++) {
        material *m = &s->materials[i];
        m->rolling_friction = m->rolling_friction > 0 ? m->rolling_friction : d->rolling_for_shape;
    }
    for (int id = s->body_count - 1; s->fitted.family && id >= 0; id--) {
        if (s->bodies[id].shape == s->fitted.shape) {
            s->fitted.material = s->bodies[id].material;
        }
    }
}
