#include "sim/output/traits.h"

#include "kernels/shapes/clump.h"
#include "kernels/shapes/mesh.h"

static const double ROUNDING = 1e-11;

typedef struct {
    scene_traits traits;
    uint32_t terms[TRAITS];
} tally;

// The weights lie between 1 and 2, in steps of the golden ratio, so that an exchange shows too.
static void add(tally *t, trait which, double value) {
    double weight = 1 + (uint32_t)((uint64_t)t->terms[which]++ * 2654435769U) * 0x1p-32;
    t->traits.sums[which] += weight * value;
    t->traits.sizes[which] += weight * fabs(value);
}

static void add_vector(tally *t, trait which, vec3 v) {
    add(t, which, v.x);
    add(t, which, v.y);
    add(t, which, v.z);
}

// All as lengths, so that none drowns the others.
static void add_shape(tally *t, const shape *form) {
    add(t, TRAIT_SHAPES, form->radius);
    add(t, TRAIT_SHAPES, cbrt(form->volume));
    add_vector(t, TRAIT_SHAPES, form->centroid);
    for (int k = 0; k < 3; k++) {
        add(t, TRAIT_SHAPES, pow(fabs(vec3_component(form->inertia, k)), 0.2));
    }
    add(t, TRAIT_SHAPES, form->kind == SHAPE_MESH ? mesh_of(form)->margin : 0);
    for (int i = 0; form->kind == SHAPE_CLUMP && i < clump_of(form)->count; i++) {
        add(t, TRAIT_SHAPES, vec3_length(clump_of(form)->spheres[i].centre));
        add(t, TRAIT_SHAPES, clump_of(form)->spheres[i].radius);
    }
}

static void add_material(tally *t, const material *m) {
    add(t, TRAIT_DENSITY, m->density);
    add(t, TRAIT_YOUNG, 1 / m->young);
    add(t, TRAIT_POISSON, m->poisson);
    add(t, TRAIT_FRICTION, m->friction);
    add(t, TRAIT_RESTITUTION, m->restitution);
    add(t, TRAIT_ROLLING_FRICTION, m->rolling_friction);
    add(t, TRAIT_ADHESION, m->adhesion);
}

static void add_body(tally *t, const scene *s, const scene_body *body) {
    const shape *form = s->shapes[body->shape];
    add(t, TRAIT_BODIES, body->fixed);
    add(t, TRAIT_BODIES, shape_kind_name(form->kind)[0] + (form->hull != NULL));
    if (form->kind != SHAPE_PLANE) {
        add_shape(t, form);
        // A body at the origin is there only to the rounding of its size.
        add(t, TRAIT_POSITIONS, form->radius);
    }
    add_vector(t, TRAIT_POSITIONS, body->position);
    add_vector(t, TRAIT_POSITIONS, body->fixed ? body->pivot : body->position);
    // Of the principal axes, which the stored orientations and Gear's derivatives refer to.
    quat q = body->orientation;
    add(t, TRAIT_ORIENTATIONS, q.w);
    add_vector(t, TRAIT_ORIENTATIONS, (vec3){q.x, q.y, q.z});
    add_vector(t, TRAIT_VELOCITIES, body->velocity);
    add_vector(t, TRAIT_SPINS, body->spin);
    add_material(t, &s->materials[body->material]);
    add(t, TRAIT_PAIRS, s->rules ? (double)s->materials[body->material].name : 0);
}

static void add_region(tally *t, const region *r) {
    // A scene of polygons has regions without an end along z.
    for (int k = 0; k < 2; k++) {
        vec3 end = r->ends[k];
        add_vector(t, TRAIT_CHANGES, (vec3){end.x, end.y, fabs(end.z) < 1e30 ? end.z : 0});
    }
    add(t, TRAIT_CHANGES, r->radius);
}

static void add_changes(tally *t, const scene *s) {
    const process *p = &s->process;
    for (int k = 0; k < p->fill_count; k++) {
        const grain_fill *f = &p->fills[k];
        add_body(t, s, &f->grain);
        add_region(t, &f->region);
        add_vector(t, TRAIT_CHANGES, (vec3){f->from, 1 / f->until, log1p(f->rate)});
        add_vector(t, TRAIT_BODIES, (vec3){f->first, f->count, (double)f->seed});
    }
    for (int k = 0; k < p->lifetime_count; k++) {
        const lifetime *life = &p->lifetimes[k];
        add_body(t, s, &life->body);
        add_vector(t, TRAIT_CHANGES, (vec3){life->from, 1 / life->until, log1p(life->number)});
    }
    for (int k = 0; k < p->removal_count; k++) {
        add_region(t, &p->removals[k].region);
        add(t, TRAIT_CHANGES, 1 + p->removals[k].inside);
    }
}

scene_traits scene_traits_of(const scene *s) {
    tally t = {0};
    for (int id = 0; id < s->body_count; id++) {
        add_body(&t, s, &s->bodies[id]);
    }
    for (int k = 0; k < 3; k++) {
        add(&t, TRAIT_BODIES, s->tiles[k]);
        add(&t, TRAIT_PERIODIC, s->periodic[k] ? s->low[k] : 0);
        add(&t, TRAIT_PERIODIC, s->periodic[k] ? s->high[k] : 0);
    }
    add(&t, TRAIT_LINEAR_SPRING, s->normal_spring);
    add(&t, TRAIT_LINEAR_SPRING, s->tangential_spring);
    add_vector(&t, TRAIT_GRAVITY, s->gravity);
    add_vector(&t, TRAIT_GRAVITY, s->shake);
    add(&t, TRAIT_GRAVITY, s->shake_frequency);
    add(&t, TRAIT_DT, s->dt);
    for (int k = 0; k < scene_rule_count(s); k++) {
        const material_rule *rule = &s->rules[k];
        add_vector(&t, TRAIT_PAIRS,
                   (vec3){rule->friction, rule->restitution, rule->rolling_friction});
        add(&t, TRAIT_PAIRS, rule->adhesion);
    }
    for (int k = 0; k < MOST_LAW_PARAMETERS; k++) {
        add(&t, TRAIT_LAW_OPTIONS, s->law_parameters[k]);
    }
    if (s->numbers) {
        add_changes(&t, s);
    }
    return t.traits;
}

const char *scene_traits_difference(const scene_traits *a, const scene_traits *b,
                                    unsigned excused) {
    static const char *const words[TRAITS] = {
        [TRAIT_BODIES] = "the number or kind of its bodies",
        [TRAIT_SHAPES] = "the shapes of its bodies",
        [TRAIT_PERIODIC] = "`periodic`",
        [TRAIT_POSITIONS] = "where its bodies start",
        [TRAIT_ORIENTATIONS] = "how its bodies, or their principal axes, are turned at the start",
        [TRAIT_VELOCITIES] = "a `velocity`",
        [TRAIT_SPINS] = "a `spin`",
        [TRAIT_DENSITY] = "`density`",
        [TRAIT_YOUNG] = "`young`",
        [TRAIT_POISSON] = "`poisson`",
        [TRAIT_FRICTION] = "`friction`",
        [TRAIT_RESTITUTION] = "`restitution`",
        [TRAIT_LINEAR_SPRING] = "`linear_spring`",
        [TRAIT_GRAVITY] = "`gravity` or `shake`",
        [TRAIT_DT] = "`dt`",
        [TRAIT_ROLLING_FRICTION] = "`rolling_friction`",
        [TRAIT_ADHESION] = "`adhesion`",
        [TRAIT_PAIRS] = "`pairs`",
        [TRAIT_LAW_OPTIONS] = "the options of its law",
        [TRAIT_CHANGES] = "a `fill`, `remove`, `from` or `until`",
    };
    for (trait which = 0; which < TRAITS; which++) {
        double size = lesser(a->sizes[which], b->sizes[which]);
        if (!(excused >> which & 1) &&
            !(fabs(a->sums[which] - b->sums[which]) <= ROUNDING * size)) {
            return words[which];
        }
    }
    return NULL;
}
