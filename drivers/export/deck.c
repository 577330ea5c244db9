// Sorts a scene's bodies into atom types and walls, and finds what neither program can express.
#include "drivers/export/parts.h"
#include "kernels/core/memory.h"
#include "kernels/law/restitution.h"
#include "kernels/shapes/clump.h"
#include "kernels/shapes/mesh.h"
#include "sim/law_settings.h"
#include "sim/process/changes.h"
#include "support/files.h"

#include <stdlib.h>

deck_settings deck_faithful_settings(void) {
    return (deck_settings){.skin = -1,
                           .bin_size = -1,
                           .check_every = 1,
                           .sort_every = 1000,
                           .ranks = 1,
                           .general_pair_style = true,
                           .tsuji = true};
}

int axis_along(vec3 v) {
    for (int k = 0; k < 3; k++) {
        vec3 along = {k == 0, k == 1, k == 2};
        if (vec3_length(vec3_cross(v, along)) < 1e-14 * vec3_length(v)) {
            return k;
        }
    }
    return -1;
}

int type_of(const deck *d, const scene_body *body) {
    int type = 0;
    while (type < d->type_count &&
           (d->types[type].material != body->material || d->types[type].fixed != body->fixed)) {
        type++;
    }
    return type;
}

static int include_type(deck *d, const scene_body *body) {
    int type = type_of(d, body);
    if (type == d->type_count) {
        d->types[d->type_count++] = (atom_type){body->material, body->fixed};
    }
    return type;
}

material material_against(const deck *d, int a, int b) {
    const scene *s = d->scene;
    material own = s->materials[d->types[a].material];
    const material *other = &s->materials[d->types[b].material];
    const material_rule *rule =
        s->rules ? &s->rules[own.name * (s->name_count + 1) + other->name] : NULL;
    own.friction =
        rule && rule->friction >= 0 ? rule->friction : lesser(own.friction, other->friction);
    own.restitution = rule && rule->restitution >= 0 ? rule->restitution
                                                     : lesser(own.restitution, other->restitution);
    return own;
}

double mean_mass(const deck *d, double share, double density) {
    double r = d->mean_radius;
    return share * density * (has_clumps(d) ? d->mean_volume : 4 * M_PI / 3 * r * r * r);
}

double damping_rate_of(const deck *d, int a, int b, double share) {
    if (has_law(d, "hooke-history")) {
        return d->scene->law_parameters[0];
    }
    material m = material_against(d, a, b);
    double mass = mean_mass(d, share, m.density);
    return 2 * damping_ratio(m.restitution) * sqrt(d->scene->normal_spring / mass);
}

static void enclose(deck *d, vec3 centre, double r) {
    d->low = vec3_lesser(d->low, vec3_sub(centre, (vec3){r, r, r}));
    d->high = vec3_greater(d->high, vec3_add(centre, (vec3){r, r, r}));
}

static void add_sphere(deck *d, vec3 centre, double r) {
    d->sphere_count++;
    d->smallest_radius = lesser(d->smallest_radius, r);
    d->mean_radius += (r - d->mean_radius) / d->sphere_count;
    d->largest_radius = greater(d->largest_radius, r);
    enclose(d, centre, r);
}

static void add_clump(deck *d, const scene_body *body, const clump *c) {
    for (const clump_sphere *one = c->spheres; one < c->spheres + c->count; one++) {
        add_sphere(d, vec3_add(body->position, quat_rotate(body->orientation, one->centre)),
                   one->radius);
    }
    if (!body->fixed && c->count == 1) {
        string_list_include(&d->obstacles, "a moving clump of one sphere");
    }
    d->mean_volume += body->fixed ? 0 : d->scene->shapes[body->shape]->volume;
}

static void add_spheres(deck *d, bool fixed) {
    const scene *s = d->scene;
    for (const scene_body *body = s->bodies; body < s->bodies + s->body_count; body++) {
        if (kind_of(d, body) == SHAPE_POLYHEDRON) {
            string_list_include(&d->obstacles, "fixed polyhedra");
        }
        if (kind_of(d, body) != s->kind || body->fixed != fixed) {
            continue;
        }
        const shape *form = s->shapes[body->shape];
        include_type(d, body);
        if (has_clumps(d)) {
            add_clump(d, body, clump_of(form));
        } else {
            add_sphere(d, body->position, form->radius);
        }
        if (fixed && !is_still(body)) {
            string_list_include(&d->obstacles, "fixed spheres that move");
        }
    }
}

// Counted from the deck's start.
static long step_at(const scene *s, double time) {
    long step = scene_step_at(s, time) - lround(s->time / s->dt);
    return isinf(time) ? NEVER : step > 0 ? step : 0;
}

static bool is_during_run(const deck *d, double time) {
    long step = step_at(d->scene, time);
    return step > 0 && step <= d->steps;
}

static void add_wall(deck *d, const scene_body *body, int number, long from) {
    const process *p = &d->scene->process;
    deck_wall wall = {body, number, include_type(d, body), from, NEVER};
    for (int k = 0; k < p->lifetime_count; k++) {
        if (p->lifetimes[k].number == number) {
            wall.until = step_at(d->scene, p->lifetimes[k].until);
        }
    }
    if (wall.from >= wall.until) {
        return;
    }
    d->walls[d->wall_count++] = wall;
    if (kind_of(d, body) == SHAPE_MESH) {
        const mesh *m = mesh_of(d->scene->shapes[body->shape]);
        for (int k = 0; k < m->vertex_count; k++) {
            enclose(d, vec3_add(body->position, quat_rotate(body->orientation, m->vertices[k])), 0);
        }
    }
}

static bool is_wall(const deck *d, const scene_body *body) {
    return body->fixed && (kind_of(d, body) == SHAPE_PLANE || kind_of(d, body) == SHAPE_MESH);
}

static void add_walls(deck *d) {
    const scene *s = d->scene;
    int most = s->process.lifetime_count + s->body_count - scene_moving_count(s);
    d->walls = allocate((size_t)most, sizeof *d->walls);
    for (int id = 0; id < s->body_count; id++) {
        if (is_wall(d, &s->bodies[id])) {
            add_wall(d, &s->bodies[id], scene_number(s, id), 0);
        }
    }
    for (int k = 0; k < s->process.lifetime_count; k++) {
        const lifetime *life = &s->process.lifetimes[k];
        if (is_wall(d, &life->body)) {
            if (!life->appeared) {
                add_wall(d, &life->body, life->number, step_at(s, life->from));
            }
        } else if (is_during_run(d, life->from) || is_during_run(d, life->until)) {
            string_list_include(&d->obstacles, "`from` or `until` on a body that is no wall");
        }
    }
}

static void examine_law(deck *d) {
    if (!has_law(d, "hertz-mindlin") && !has_law(d, "linear-spring") &&
        !has_law(d, "hooke-history")) {
        string_list_add(&d->obstacles, "the law %s", d->scene->law->info.name);
    }
    if (scene_has_rolling(d->scene)) {
        string_list_add(&d->obstacles, "rolling friction");
    }
    if (has_law(d, "linear-spring")) {
        d->exact_damping = false;
        string_list_add(&d->notes, "the damping gives the restitution to spheres of the mean size; "
                                   "others rebound differently");
    }
}

static void examine_region(deck *d, const region *r) {
    if (r->kind == REGION_CYLINDER && axis_along(vec3_sub(r->ends[1], r->ends[0])) < 0) {
        string_list_include(&d->obstacles, "a cylindrical region that lies along no axis");
    }
}

static void examine_process(deck *d) {
    const process *p = &d->scene->process;
    if (has_clumps(d) && p->removal_count > 0) {
        string_list_add(&d->obstacles, "`remove` among clumps");
    }
    for (int k = 0; k < p->removal_count; k++) {
        examine_region(d, &p->removals[k].region);
    }
    for (int k = 0; k < p->fill_count; k++) {
        const grain_fill *f = &p->fills[k];
        bool goes_on = f->placed < f->count && step_at(d->scene, f->from) <= d->steps &&
                       step_at(d->scene, f->until) > 0;
        if (goes_on || is_during_run(d, f->until)) {
            string_list_include(&d->obstacles, "a `fill` that goes on or ends after the start");
        }
    }
    for (int k = 0; k < p->probe_count; k++) {
        const probe *watch = &p->probes[k];
        if (watch->has_region && watch->kind == PROBE_COUNT) {
            examine_region(d, &watch->region);
        }
        if (watch->name[strcspn(watch->name, "\"'$#&\n")]) {
            string_list_include(&d->obstacles, "a probe's name with quotes, $, # or &");
        }
        if (has_clumps(d) || watch->kind == PROBE_ANGLE ||
            (watch->kind == PROBE_FORCE && !gives_force_on(d, watch->body)) ||
            (watch->kind == PROBE_POSITION && wall_numbered(d, watch->body))) {
            string_list_add(&d->notes, "the probe %s stays empty", watch->name);
        }
    }
}

deck deck_of(const scene *s, const dialect *language, deck_settings settings, long steps) {
    deck d = {language,
              s,
              settings,
              steps,
              .types = allocate(2 * (size_t)s->material_count, sizeof(atom_type)),
              .smallest_radius = INFINITY,
              .low = {INFINITY, INFINITY, INFINITY},
              .high = {-INFINITY, -INFINITY, -INFINITY},
              .exact_damping = true};
    if (!dialect_takes(language, s->kind)) {
        string_list_add(&d.obstacles, "grains of the shape %s (it takes spheres%s)",
                        shape_kind_name(s->kind), language->takes_clumps ? " and clumps" : "");
        return d;
    }
    add_spheres(&d, false);
    d.moving_types = d.type_count;
    d.mean_volume /= greater(scene_moving_count(s), 1);
    add_spheres(&d, true);
    d.sphere_types = d.type_count;
    add_walls(&d);
    if (d.moving_types == 0) {
        string_list_add(&d.obstacles, "a scene that starts without grains");
    }
    examine_law(&d);
    examine_process(&d);
    language->examine(&d);
    return d;
}

void deck_free(deck *d) {
    free(d->types);
    free(d->walls);
    string_list_free(&d->obstacles);
    string_list_free(&d->notes);
}

char *deck_objection(const deck *d) {
    if (d->obstacles.count == 0) {
        return NULL;
    }
    char *all = strings_joined(string_list_view(&d->obstacles), "; ");
    char *sentence = formatted("a deck for %s cannot express %s", d->dialect->title, all);
    free(all);
    return sentence;
}
