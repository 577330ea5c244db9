#include "sim/scene/read/packing_bodies.h"

#include "sim/scene/read/columns.h"
#include "sim/scene/read/grain_types.h"
#include "sim/scene/read/packing_box.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    builder *builder;
    const node *body;
    const scene_body *whole;
    const packed_kind *kind;
    char *path;
    double scale;
    long only_rows;     // 0 for all
    double only_radius; // likewise; before `scale`
    grain_types types;
    packing found;
    int grain; // the one that is being added
    int walls, first_wall_line;
    bool warned_of_mass, warned_of_material, warned_of_pivot;
} source;

static double value_of(const source *s, int quantity, double otherwise) {
    return packing_value(&s->found, s->grain, quantity, otherwise);
}

static vec3 vector_of(const source *s, grain_quantity vector) {
    return packing_vector(&s->found, s->grain, vector);
}

static int line_of(const source *s) {
    return packing_line(&s->found, s->grain);
}

__attribute__((format(printf, 2, 3))) static bool refuse_grain(const source *s, const char *format,
                                                               ...) {
    char fault[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault, sizeof fault, format, arguments);
    va_end(arguments);
    return node_refuse(node_find(s->body, "file"), s->builder->error, "%s:%d: the %s %s", s->path,
                       line_of(s), s->kind->name, fault);
}

static bool read_columns(const source *s, string_list *names) {
    const node *list = node_find(s->body, "columns");
    for (int i = 0; list && list->kind == NODE_LIST && i < list->count; i++) {
        const char *name = NULL;
        if (!node_text(&list->items[i], &name, s->builder->error)) {
            return false;
        }
        string_list_add(names, "%s", name);
    }
    return !list || columns_give_positions(string_list_view(names), names->count) ||
           node_refuse(list, s->builder->error, "expected a list such as [x, y, z, radius]");
}

static bool read_selection(source *s) {
    static const char *const keys[] = {"rows", "radius", NULL};
    const node *only = node_find(s->body, "only");
    failure *error = s->builder->error;
    return node_check_keys(only, keys, error) &&
           node_integer(node_find(only, "rows"), 1, INT_MAX, &s->only_rows, error) &&
           read_positive(s->builder, node_find(only, "radius"), &s->only_radius);
}

static bool is_selected(const source *s) {
    return s->only_radius == 0 || fabs(value_of(s, GRAIN_RADIUS, 0) / s->only_radius - 1) <= 0.01;
}

// Before `scale`. Beside semi-axes, a radius is that of the bounding sphere. NAN if there is
// neither.
static vec3 size_in_file(const source *s) {
    double radius = value_of(s, GRAIN_RADIUS, NAN);
    return packing_has(&s->found, GRAIN_SEMI_AXES) ? vector_of(s, GRAIN_SEMI_AXES)
                                                   : (vec3){radius, radius, radius};
}

static bool check_size(const source *s, vec3 size) {
    const packed_kind *kind = s->kind;
    double least = lesser(size.x, lesser(size.y, size.z));
    if (isnan(size.x)) {
        return refuse_grain(s, "has no %s: give %s, or `%s` in the scene",
                            kind->round ? "radius" : "semi-axes",
                            kind->round ? "a column `radius` or `diameter`"
                                        : "columns semi_axis_x or diameter_x and so on, by name "
                                          "in the file or under `columns`",
                            kind->size_key);
    }
    if (vec3_length(size) == 0 && packing_has(&s->found, GRAIN_SEMI_AXES)) {
        return refuse_grain(s, "has the size 0. If this is a final.csv, only spheres and "
                               "ellipsoids load back; other shapes go on from a snapshot");
    }
    if (!(least >= 1 / LARGEST_QUANTITY)) {
        return refuse_grain(s, "must have %s greater than 0",
                            kind->round ? "a radius" : "semi-axes");
    }
    if (vec3_largest(size) <= kind->most_slender * least) {
        return true;
    }
    return kind->round
               ? refuse_grain(s, "has the semi-axes %g, %g and %g: use `shape: ellipsoid`", size.x,
                              size.y, size.z)
               : refuse_grain(s, "has one semi-axis over %g times another", kind->most_slender);
}

static bool choose_size(const source *s, const grain_type *type, vec3 *size) {
    if (type->semi_axes.x > 0) {
        *size = type->semi_axes;
        return check_size(s, *size);
    }
    for (int k = 0; k < 2; k++) {
        double blockiness = value_of(s, GRAIN_BLOCKINESS + k, 2);
        if (blockiness != 2) {
            return refuse_grain(s, "is a superquadric of blockiness %g, and only 2 can be read",
                                blockiness);
        }
    }
    *size = vec3_scale(s->scale, size_in_file(s));
    double radius = s->scale * value_of(s, GRAIN_RADIUS, NAN);
    return check_size(s, *size) &&
           (!s->kind->round || !(fabs(radius / size->x - 1) > 0.01) ||
            refuse_grain(s, "has a radius of %g, but semi-axes of %g", radius, size->x));
}

static bool choose_material(source *s, const grain_type *type, int32_t *place) {
    grain_material own = grain_material_of(s->builder->scene, type, &s->found, s->grain);
    if (own.invalid) {
        return refuse_grain(s, "has a `%s` out of range", own.invalid);
    }
    if (own.overruled && !s->warned_of_material) {
        scene_warn(s->builder->scene,
                   "%s:%d: the file's `%s` is not the scene's, which counts. Leave it out of the "
                   "scene to take the file's",
                   s->path, line_of(s), own.overruled);
        s->warned_of_material = true;
    }
    *place = builder_add_material(s->builder, own.material);
    return true;
}

static bool read_orientation(const source *s, quat *q) {
    *q = (quat){value_of(s, GRAIN_ORIENTATION, 1), value_of(s, GRAIN_ORIENTATION + 1, 0),
                value_of(s, GRAIN_ORIENTATION + 2, 0), value_of(s, GRAIN_ORIENTATION + 3, 0)};
    double length = sqrt(quat_dot(*q, *q));
    if (!(fabs(length - 1) <= 0.02)) {
        return refuse_grain(s, "has a quaternion of length %g, which is no rotation", length);
    }
    *q = quat_normalised(*q);
    return true;
}

// From the angular momentum if the file has no spin, with the grain's size and mass in the file.
static vec3 spin_in_file(const source *s, vec3 size, quat orientation, double density) {
    if (packing_has(&s->found, GRAIN_SPIN) || !packing_has(&s->found, GRAIN_ANGULAR_MOMENTUM)) {
        return vector_of(s, GRAIN_SPIN);
    }
    vec3 a = size_in_file(s).x > 0 ? size_in_file(s) : vec3_scale(1 / s->scale, size);
    double volume = 4 * M_PI / 3 * a.x * a.y * a.z;
    double mass = value_of(s, GRAIN_MASS, volume * value_of(s, GRAIN_DENSITY, density));
    vec3 squares = vec3_times(a, a);
    vec3 own = quat_unrotate(orientation, vector_of(s, GRAIN_ANGULAR_MOMENTUM));
    vec3 spin = {own.x / (squares.y + squares.z), own.y / (squares.z + squares.x),
                 own.z / (squares.x + squares.y)};
    return quat_rotate(orientation, vec3_scale(5 / mass, spin));
}

static void compare_mass(source *s, const scene_body *body) {
    scene *target = s->builder->scene;
    double density = target->materials[body->material].density;
    double in_file = value_of(s, GRAIN_MASS, NAN) / target->shapes[body->shape]->volume;
    if (fabs(in_file / density - 1) > 0.01 && !s->warned_of_mass) {
        scene_warn(target,
                   "%s:%d: its masses are not those of the scene's `density`, which counts: this "
                   "one would need %g, not %g",
                   s->path, line_of(s), in_file, density);
        s->warned_of_mass = true;
    }
}

// Grains that the scene fixes have only its motion. Those that the file fixes keep their own.
static void add_motion(source *s, bool fixed_by_scene, vec3 spin, scene_body *body) {
    vec3 velocity = vector_of(s, GRAIN_VELOCITY);
    if (fixed_by_scene) {
        return;
    }
    quat turn = s->whole->orientation;
    body->velocity = vec3_add_scaled(body->velocity, s->scale, quat_rotate(turn, velocity));
    body->spin = vec3_add(body->spin, quat_rotate(turn, spin));
    if (body->fixed && vec3_length(velocity) * vec3_length(spin) > 0 && !s->warned_of_pivot) {
        scene_warn(s->builder->scene,
                   "%s:%d: this fixed grain moves and spins. The file has no pivot, so it goes "
                   "straight on",
                   s->path, line_of(s));
        s->warned_of_pivot = true;
    }
}

static bool add_grain_of_file(source *s) {
    builder *d = s->builder;
    const grain_type *type = grain_type_of(&s->types, value_of(s, GRAIN_TYPE, NAN));
    scene_body body = *s->whole;
    vec3 size = {0, 0, 0};
    quat orientation = QUAT_IDENTITY;
    if (s->types.count > 1 && !packing_has(&s->found, GRAIN_TYPE)) {
        return refuse_grain(s, "has no column `type`, which `types` needs");
    }
    if (!choose_size(s, type, &size) || !choose_material(s, type, &body.material) ||
        !read_orientation(s, &orientation)) {
        return false;
    }
    vec3 position = vector_of(s, GRAIN_POSITION);
    vec3 spin = spin_in_file(s, size, orientation, d->scene->materials[body.material].density);
    if (!(vec3_largest(size) + s->scale * vec3_length(position) + vec3_length(spin) +
              s->scale * vec3_length(vector_of(s, GRAIN_VELOCITY)) <=
          LARGEST_QUANTITY)) {
        return refuse_grain(s, "has a value beyond 1e30");
    }
    quat turn = s->whole->orientation;
    body.shape = s->kind->shape_of(d, size);
    body.fixed = type->fixed || value_of(s, GRAIN_FIXED, 0) != 0;
    body.position = vec3_add_scaled(body.position, s->scale, quat_rotate(turn, position));
    body.orientation = s->kind->round ? turn : quat_multiply(turn, orientation);
    add_motion(s, type->fixed, spin, &body);
    compare_mass(s, &body);
    return read_vec3(d, node_find(s->body, "pivot"), &builder_add_body(d, body, s->body)->pivot);
}

// final.csv gives a wall the size 0, as its shape does not fit into a table.
static bool is_wall(const source *s) {
    return value_of(s, GRAIN_FIXED, 0) != 0 && vec3_length(size_in_file(s)) == 0;
}

static bool add_grains_of_file(source *s) {
    scene *target = s->builder->scene;
    for (int i = 0; i < s->found.warnings.count; i++) {
        scene_warn(target, "%s", s->found.warnings.items[i]);
    }
    int before = target->body_count;
    for (s->grain = 0; s->grain < s->found.count; s->grain++) {
        if (!is_selected(s)) {
            continue;
        }
        if (is_wall(s)) {
            s->first_wall_line = s->walls++ ? s->first_wall_line : line_of(s);
        } else if (!add_grain_of_file(s)) {
            return false;
        }
    }
    if (s->only_radius > 0 && target->body_count == before) {
        return node_refuse(node_find(s->body, "only"), s->builder->error,
                           "%s has no grain of radius %g", s->path, s->only_radius);
    }
    if (s->walls > 0) {
        scene_warn(target,
                   "%s:%d: fixed bodies without a size are walls, which only the scene's `bodies` "
                   "can give. The file's %d, from this line on, %s left out",
                   s->path, s->first_wall_line, s->walls, s->walls == 1 ? "is" : "are");
    }
    warn_of_other_box(target, s->path, &s->found.box, s->scale, s->whole->orientation);
    return true;
}

// In a file with a unit style, `scale` stands in place of that style's unit of length.
static void reconcile_scale(source *s) {
    double unit = s->found.length_unit;
    if (unit != 1 && s->scale != unit) {
        scene_warn(s->builder->scene, "%s: its unit of length is %g m, but `scale` makes it %g m",
                   s->path, unit, s->scale);
    }
    s->scale /= unit;
}

static bool read_file(source *s, const string_list *columns) {
    packing_request request = {.columns = columns->count ? string_list_view(columns) : NULL,
                               .oriented = !s->kind->round,
                               .sized = s->types.items[0].semi_axes.x > 0,
                               .scaled = s->scale != 1,
                               .rows = s->only_rows};
    failure cause = {0};
    if (!packing_read(s->path, &request, &s->found, &cause)) {
        return node_refuse(node_find(s->body, "file"), s->builder->error, "%s", cause.message);
    }
    if (node_find(s->body, "scale")) {
        reconcile_scale(s);
    }
    return true;
}

bool read_packing(builder *d, const node *body, const scene_body *whole, const packed_kind *kind) {
    const node *file = node_find(body, "file");
    const char *name = NULL;
    if (!node_text(file, &name, d->error)) {
        return false;
    }
    source s = {d, body, whole, kind, path_beside(file->file, name), .scale = 1};
    string_list columns = {0};
    bool ok = read_bounded(d, node_find(body, "scale"), 1e-15, 1e15, &s.scale) &&
              grain_types_read(d, body, whole, kind, &s.types) && read_columns(&s, &columns) &&
              read_selection(&s) && read_file(&s, &columns) && add_grains_of_file(&s);
    string_list_free(&columns);
    packing_free(&s.found);
    free(s.types.items);
    free(s.path);
    return ok;
}

bool refuse_packing_keys(const builder *d, const node *body) {
    for (const char *const *key = (const char *const[]){PACKING_KEYS, NULL}; *key; key++) {
        if (node_find(body, *key)) {
            return node_refuse(node_find(body, *key), d->error, "goes with `file`");
        }
    }
    return true;
}
