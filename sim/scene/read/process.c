// The keys of sim/process.h: `fill`, `from` and `until` of a body, and the top level's `duration`,
// `remove`, `probe_every` and `probes`.
#include "kernels/core/memory.h"
#include "sim/process/region.h"
#include "sim/scene/kinds.h"
#include "sim/tiling.h"
#include "support/files.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_NUMBERS = 2000000000 };

static bool read_two_points(const builder *d, const node *at, const char *what, vec3 ends[2]) {
    if (at->kind != NODE_LIST || at->count != 2) {
        return node_refuse(at, d->error, "expected two points: %s", what);
    }
    return read_vec3(d, &at->items[0], &ends[0]) && read_vec3(d, &at->items[1], &ends[1]);
}

static bool read_box(const builder *d, const node *at, region *r) {
    *r = (region){.kind = REGION_BOX};
    if (!read_two_points(d, at, "the low and the high corner", r->ends)) {
        return false;
    }
    if (d->space != SPACE_SOLID) {
        r->ends[0].z = -LARGEST_QUANTITY;
        r->ends[1].z = LARGEST_QUANTITY;
    }
    vec3 size = vec3_sub(r->ends[1], r->ends[0]);
    return (size.x > 0 && size.y > 0 && size.z > 0) ||
           node_refuse(at, d->error, "the first corner must be below the second along each axis");
}

static bool read_cylinder(const builder *d, const node *at, region *r) {
    *r = (region){.kind = REGION_CYLINDER};
    const node *ends = node_find(at, "ends");
    const node *radius = node_find(at, "radius");
    if (d->space != SPACE_SOLID) {
        return node_refuse(at, d->error, "in a scene of polygons a region is a `box`");
    }
    if (!node_check_keys(at, (const char *const[]){"ends", "radius", NULL}, d->error)) {
        return false;
    }
    if (!ends || !radius) {
        return node_refuse(at, d->error, "needs both `ends` and `radius`");
    }
    return read_two_points(d, ends, "the ends of the axis", r->ends) &&
           read_positive(d, radius, &r->radius) &&
           (vec3_length(vec3_sub(r->ends[1], r->ends[0])) > 0 ||
            node_refuse(ends, d->error, "the two ends are the same point"));
}

// From a map with these keys, among which are `box` and `cylinder`.
static bool read_region(const builder *d, const node *map, const char *const *keys, region *r) {
    if (!node_check_keys(map, keys, d->error)) {
        return false;
    }
    const node *corners = node_find(map, "box");
    const node *cylinder = node_find(map, "cylinder");
    if (!corners == !cylinder) {
        return node_refuse(map, d->error, "needs one region: either a `box` or a `cylinder`");
    }
    return corners ? read_box(d, corners, r) : read_cylinder(d, cylinder, r);
}

static bool read_times(const builder *d, const node *body, double *from, double *until) {
    *from = 0;
    *until = INFINITY;
    const node *end = node_find(body, "until");
    return read_bounded(d, node_find(body, "from"), 0, LARGEST_QUANTITY, from) &&
           read_positive(d, end, until) &&
           (*from < *until || node_refuse(end, d->error, "must be later than `from`"));
}

static long count_numbers(const scene *s) {
    long count = s->body_count;
    for (int k = 0; k < s->process.fill_count; k++) {
        count += s->process.fills[k].count - 1;
    }
    return count;
}

static bool check_grain(const builder *d, const node *body, int first) {
    const scene *s = d->scene;
    const node *at = node_find(body, "fill");
    shape_kind kind = s->shapes[s->bodies[first].shape]->kind;
    if (kind == SHAPE_PLANE || (kind == SHAPE_MESH && s->bodies[first].fixed)) {
        return node_refuse(at, d->error, "a wall cannot be filled in");
    }
    if (node_find(body, "file") && scene_kind_of(kind)->read_many) {
        return node_refuse(at, d->error, "needs one grain to copy, and not a table of them");
    }
    const node *placed = node_find(body, "position");
    placed = placed ? placed : node_find(body, "pivot");
    return !placed || node_refuse(placed, d->error, "the `fill` chooses where its grains are");
}

// The checks and the default step see one grain, at the region's highest point.
static vec3 highest_point(const builder *d, const region *r) {
    region_box b = region_bounds(r);
    vec3 g = d->scene->gravity;
    return (vec3){g.x > 0 ? b.low.x : b.high.x, g.y > 0 ? b.low.y : b.high.y,
                  d->space != SPACE_SOLID ? 0 : (g.z > 0 ? b.low.z : b.high.z)};
}

static bool read_fill(const builder *d, const node *body, int first) {
    static const char *const keys[] = {"box", "cylinder", "count", "seed", "rate", NULL};
    scene *s = d->scene;
    const node *at = node_find(body, "fill");
    const shape *form = s->shapes[s->bodies[first].shape];
    grain_fill f = {.first = first,
                    .line = at->line,
                    .turns_grains = form->kind != SHAPE_SPHERE && !node_find(body, "orientation") &&
                                    !node_find(body, "angle")};
    long count = 0;
    long seed = 1;
    if (!check_grain(d, body, first) || !read_region(d, at, keys, &f.region) ||
        !read_times(d, body, &f.from, &f.until) ||
        !read_positive(d, node_find(at, "rate"), &f.rate) ||
        !node_integer(node_find(at, "count"), 1, f.rate > 0 ? MOST_NUMBERS : MOST_GRAINS, &count,
                      d->error) ||
        !node_integer(node_find(at, "seed"), 0, INT32_MAX, &seed, d->error)) {
        return false;
    }
    if (count == 0) {
        return node_refuse(at, d->error, "needs the `count` of its grains");
    }
    if (count_numbers(s) + count > MOST_NUMBERS) {
        return node_refuse(at, d->error, "the scene would number over %d bodies", MOST_NUMBERS);
    }
    if (!region_holds(&f.region, region_centre(&f.region), form->radius * (1 + 1e-9))) {
        return node_refuse(at, d->error,
                           "only 0 of the %ld grains fit: the region is narrower than a grain's "
                           "bounding diameter of %g",
                           count, 2 * form->radius);
    }
    // In a generated scene the option is the generator's alone.
    double chosen = (double)seed;
    if (!node_find(d->root, "generate") && !read_from_request(d, "seed", &chosen)) {
        return false;
    }
    f.count = (int32_t)count;
    f.seed = (uint64_t)chosen;
    s->bodies[first].position = s->bodies[first].pivot = highest_point(d, &f.region);
    process *p = &s->process;
    p->fills = allocated(realloc(p->fills, ((size_t)p->fill_count + 1) * sizeof f));
    p->fills[p->fill_count++] = f;
    return true;
}

bool read_body_process(builder *d, const node *body, int first) {
    if (node_find(body, "fill") && first < d->scene->body_count) {
        return read_fill(d, body, first);
    }
    lifetime life = {0};
    if (!read_times(d, body, &life.from, &life.until)) {
        return false;
    }
    process *p = &d->scene->process;
    for (int id = first; (life.from > 0 || !isinf(life.until)) && id < d->scene->body_count; id++) {
        life.number = id;
        RESERVE(p->lifetimes, d->lifetime_capacity, p->lifetime_count + 1);
        p->lifetimes[p->lifetime_count++] = life;
    }
    return true;
}

static bool check_list(const builder *d, const node *list) {
    return !list || list->kind == NODE_LIST ||
           node_refuse(list, d->error, "expected a list, with a dash before each entry");
}

static bool read_removal(const builder *d, const node *at, removal *r) {
    if (!node_check_keys(at, (const char *const[]){"inside", "outside", NULL}, d->error)) {
        return false;
    }
    if (at->count != 1) {
        return node_refuse(at, d->error, "needs either `inside` or `outside`, with a region");
    }
    r->inside = node_find(at, "inside") != NULL;
    return read_region(d, at->items, (const char *const[]){"box", "cylinder", NULL}, &r->region);
}

// The region and the material of the grains that a probe watches, from a map with these keys.
static bool read_watched(const builder *d, const node *at, const char *const *keys, probe *p) {
    const node *named = node_find(at, "material");
    int name = 0;
    p->has_region = node_find(at, "box") || node_find(at, "cylinder");
    bool ok = (p->has_region ? read_region(d, at, keys, &p->region)
                             : node_check_keys(at, keys, d->error)) &&
              (!named || read_material_name(d, named, &name));
    p->material = name;
    return ok;
}

static bool read_count(const builder *d, const node *at, probe *p) {
    return read_watched(d, at, (const char *const[]){"box", "cylinder", "material", NULL}, p);
}

static bool read_angle(const builder *d, const node *at, probe *p) {
    static const char *const keys[] = {"along",    "about",    "from", "box",
                                       "cylinder", "material", NULL};
    const node *along = node_find(at, "along");
    const node *about = node_find(at, "about");
    vec3 g = d->scene->gravity;
    vec3 way = fabs(g.x) < vec3_largest(g) ? (vec3){1, 0, 0} : (vec3){0, 1, 0}; // for a cone
    if (!read_watched(d, at, keys, p) || !read_vec3(d, along, &way) ||
        !read_vec3(d, about, &p->about) ||
        !read_bounded(d, node_find(at, "from"), 0, LARGEST_QUANTITY, &p->from)) {
        return false;
    }
    if (!along == !about) {
        return node_refuse(at, d->error,
                           "needs either `along`, the direction of a slope, or `about`, a point on "
                           "the axis of a cone");
    }
    if (vec3_length(g) == 0) {
        return node_refuse(at, d->error, "is measured from the horizontal, so it needs `gravity`");
    }
    vec3 level = vec3_add_scaled(way, -vec3_dot(way, g) / vec3_dot(g, g), g);
    if (!(vec3_length(level) > 1e-6 * vec3_length(way))) {
        return node_refuse(along, d->error, "must not be zero, or parallel to gravity");
    }
    p->along = vec3_scale(1 / vec3_length(level), level);
    p->cone = about != NULL;
    return true;
}

// A name heads columns, so it must be safe in a spreadsheet, and give none that there is already.
static bool is_good_name(const char *name) {
    bool good = isalpha((unsigned char)name[0]) && strlen(name) < PROBE_NAME_SIZE;
    for (const char *c = name; *c; c++) {
        good &= isalnum((unsigned char)*c) || *c == '_' || *c == '-';
    }
    return good;
}

static bool has_column(const probe *p, const char *column) {
    size_t length = strlen(p->name);
    if (strncmp(p->name, column, length) != 0) {
        return false;
    }
    const char *rest = column + length;
    return !*rest ||
           (probe_is_vector(p) && strlen(rest) == 2 && rest[0] == '_' && strchr("xyz", rest[1]));
}

static bool read_probe_name(const builder *d, const node *at, probe *p) {
    static const char *const own[] = {"time", "kinetic", "potential", "elastic", "dissipated"};
    const char *name = "";
    if (!node_text(at, &name, d->error)) {
        return false;
    }
    if (!is_good_name(name)) {
        return node_refuse(at, d->error,
                           "a probe's name is a letter, then up to %d letters, digits, '_' and '-'",
                           PROBE_NAME_SIZE - 2);
    }
    snprintf(p->name, sizeof p->name, "%s", name);
    bool taken = false;
    for (size_t k = 0; k < sizeof own / sizeof *own; k++) {
        taken |= strcmp(own[k], name) == 0;
    }
    for (const probe *other = d->scene->process.probes; other < p; other++) {
        taken |= has_column(other, name) || has_column(p, other->name);
    }
    return !taken || node_refuse(at, d->error, "'%s' names another column of probes.csv", name);
}

// With the other tiles, and the grains that other ranks hold.
static long count_whole_scene(const scene *s) {
    if (s->share.grains > 0) {
        return (long)s->share.first_id + s->share.grains;
    }
    tiling t = tiling_of(s);
    free(t.rank);
    return count_numbers(s) + (long)(t.tile_count - 1) * t.repeated_count;
}

static bool read_probe(const builder *d, const node *at, probe *p) {
    static const char *const keys[] = {"name", "count", "position", "force", "angle", NULL};
    if (!node_check_keys(at, keys, d->error)) {
        return false;
    }
    const node *name = node_find(at, "name");
    const node *count = node_find(at, "count");
    const node *force = node_find(at, "force");
    const node *angle = node_find(at, "angle");
    if (!name || at->count != 2) {
        return node_refuse(
            at, d->error,
            "a probe has a `name`, and one of `count`, `position`, `force` and `angle`");
    }
    p->kind = count ? PROBE_COUNT : angle ? PROBE_ANGLE : force ? PROBE_FORCE : PROBE_POSITION;
    long bodies = count_whole_scene(d->scene);
    long number = 0;
    bool ok = read_probe_name(d, name, p) &&
              (count   ? read_count(d, count, p)
               : angle ? read_angle(d, angle, p)
                       : node_integer(force ? force : node_find(at, "position"), 0, bodies - 1,
                                      &number, d->error));
    p->body = (int32_t)number;
    return ok;
}

bool read_process(const builder *d) {
    process *p = &d->scene->process;
    const node *removals = node_find(d->root, "remove");
    const node *probes = node_find(d->root, "probes");
    p->file = formatted("%s", d->root->file);
    bool ok = check_list(d, removals) && check_list(d, probes) &&
              read_positive(d, node_find(d->root, "duration"), &p->duration) &&
              read_positive(d, node_find(d->root, "probe_every"), &p->probe_every);
    p->removals = allocate(ok && removals ? (size_t)removals->count : 0, sizeof *p->removals);
    p->probes = allocate(ok && probes ? (size_t)probes->count : 0, sizeof *p->probes);
    for (int k = 0; ok && removals && k < removals->count; k++) {
        ok = read_removal(d, &removals->items[k], &p->removals[p->removal_count++]);
    }
    for (int k = 0; ok && probes && k < probes->count; k++) {
        ok = read_probe(d, &probes->items[k], &p->probes[p->probe_count++]);
    }
    return ok;
}
