// From the user's bodies, periodic box and law to a scene, with the checks that a file would get.
#include "kernels/law/restitution.h"
#include "library/private.h"

#include <stdlib.h>

enum { MOST_MATERIALS = 1000 }; // the table of pairs has the square of this many entries

bool check_periodic(shape_kind kind, const dembench_box *periodic, dembench_error *error) {
    for (int axis = 0; axis < 3; axis++) {
        double period = periodic->high[axis] - periodic->low[axis];
        if (!(period >= 0 && isfinite(period))) {
            return complain(error,
                            "periodic: the box is not finite along %c, or ends before it begins",
                            'x' + axis);
        }
    }
    return kind != SHAPE_POLYGON || periodic->high[2] == periodic->low[2] ||
           complain(error, "periodic: polygons have no axis z");
}

bool check_fit(const dembench_box *periodic, const shape *form, const double orientation[4],
               int body, dembench_error *error) {
    for (int axis = 0; axis < 3; axis++) {
        double period = periodic->high[axis] - periodic->low[axis];
        if (period > 0 && form->kind == SHAPE_PLANE) {
            quat turn = pose_of(form, periodic->low, orientation).orientation;
            if (fabs(vec3_component(quat_rotate(turn, (vec3){0, 0, 1}), axis)) > 1e-12) {
                return complain(
                    error, "body %d is a plane, so it must be parallel to the periodic axis %c",
                    body, 'x' + axis);
            }
        } else if (period > 0 && period < 2 * form->radius) {
            return complain(error,
                            "body %d has a bounding diameter of %g, but the period along %c is %g",
                            body, 2 * form->radius, 'x' + axis, period);
        }
    }
    return true;
}

scene scene_of_bodies(shape_kind kind, const dembench_box *periodic, const dembench_body *bodies,
                      int count, int moving) {
    scene s = {.kind = kind,
               .shapes = (shape **)allocate((size_t)count, sizeof(shape *)),
               .bodies = allocate((size_t)count, sizeof(scene_body)),
               .body_count = count,
               .tiles = {1, 1, 1}};
    for (int axis = 0; axis < 3; axis++) {
        s.low[axis] = periodic->low[axis];
        s.high[axis] = periodic->high[axis];
        s.periodic[axis] = s.high[axis] > s.low[axis];
    }
    for (int i = 0; i < count; i++) {
        const dembench_body *body = &bodies[i];
        if (i == 0 || body->shape != bodies[i - 1].shape) {
            s.shapes[s.shape_count++] = body->shape->form;
        }
        pose p = pose_of(body->shape->form, body->position, body->orientation);
        s.bodies[i] = (scene_body){.shape = s.shape_count - 1,
                                   .fixed = i >= moving,
                                   .position = p.position,
                                   .orientation = quat_normalised(p.orientation),
                                   .pivot = p.position};
    }
    return s;
}

void scene_drop_bodies(scene *s) {
    free((void *)s->shapes);
    free(s->bodies);
    *s = (scene){0};
}

static bool is_within(double value, double least, double most) {
    return value >= least && value <= most;
}

// In a rule, a negative number stands for none.
static const char *fault_of_surface(material_rule m, bool is_rule) {
    double least = is_rule ? -(double)INFINITY : 0;
    if (!is_within(m.friction, least, 1e6) || !is_within(m.rolling_friction, least, 1e6) ||
        !is_within(m.adhesion, least, 1e6)) {
        return "friction, rolling_friction and adhesion must be from 0 to 1e6";
    }
    bool valid = (is_rule && m.restitution < 0) || is_within(m.restitution, LEAST_RESTITUTION, 1);
    return valid ? NULL : "restitution must be from 0.01 to 1";
}

static const char *fault_of_material(const dembench_material *m) {
    if (!is_within(m->young, 1e-30, 1e30) && m->young != (double)INFINITY) {
        return "young must be from 1e-30 to 1e30, or INFINITY";
    }
    if (!is_within(m->poisson, -0.99, 0.5)) {
        return "poisson must be from -0.99 to 0.5";
    }
    return fault_of_surface(
        (material_rule){true, m->friction, m->restitution, m->rolling_friction, m->adhesion},
        false);
}

// A scene's material includes the density. Only the latest are searched for an equal one, as every
// body may have a density of its own.
static int32_t add_material(scene *s, int *capacity, const dembench_law *law, int index,
                            double density) {
    enum { SEARCHED = 64 };
    for (int i = s->material_count - 1; i >= 0 && i >= s->material_count - SEARCHED; i--) {
        if (s->materials[i].name == index + 1 && s->materials[i].density == density) {
            return i;
        }
    }
    const dembench_material *m = &law->materials[index];
    RESERVE(s->materials, *capacity, s->material_count + 1);
    s->materials[s->material_count] = (material){density,     m->young,       m->poisson,
                                                 m->friction, m->restitution, m->rolling_friction,
                                                 m->adhesion, index + 1};
    return s->material_count++;
}

static bool take_materials(scene *s, const dembench_law *law, const dembench_body *bodies,
                           dembench_error *error) {
    if (!law->materials || law->material_count < 1 || law->material_count > MOST_MATERIALS) {
        return complain(error, "law: it needs from 1 to %d materials", MOST_MATERIALS);
    }
    for (int i = 0; i < law->material_count; i++) {
        const char *fault = fault_of_material(&law->materials[i]);
        if (fault) {
            return complain(error, "material %d: %s", i, fault);
        }
    }
    s->name_count = law->material_count;
    int capacity = 0;
    int rigid = -1; // the first moving body that is
    for (int i = 0; i < s->body_count; i++) {
        scene_body *body = &s->bodies[i];
        int index = law->body_materials ? law->body_materials[i] : 0;
        if (index < 0 || index >= law->material_count) {
            return complain(error, "body %d names material %d, of %d", i, index,
                            law->material_count);
        }
        if (isinf(law->materials[index].young) && rigid >= 0) {
            return complain(error, "the moving body %d and body %d are both rigid", rigid, i);
        }
        rigid = isinf(law->materials[index].young) && !body->fixed ? i : rigid;
        body->material =
            add_material(s, &capacity, law, index, bodies && !body->fixed ? bodies[i].density : 1);
    }
    return true;
}

static bool take_pairs(scene *s, const dembench_law *law, dembench_error *error) {
    if (law->pair_count == 0) {
        return true;
    }
    if (law->pair_count < 0 || !law->pairs) {
        return complain(error, "law: `pairs` does not hold %d entries", law->pair_count);
    }
    int names = s->name_count + 1;
    s->rules = allocate((size_t)names * (size_t)names, sizeof *s->rules);
    for (int i = 0; i < names * names; i++) {
        s->rules[i] = (material_rule){false, -1, -1, -1, -1};
    }
    for (int i = 0; i < law->pair_count; i++) {
        const dembench_material_pair *p = &law->pairs[i];
        material_rule rule = {true, p->friction, p->restitution, p->rolling_friction, p->adhesion};
        bool known = p->a >= 0 && p->a < s->name_count && p->b >= 0 && p->b < s->name_count;
        const char *fault = known ? fault_of_surface(rule, true) : "there is no such material";
        if (!fault && s->rules[(p->a + 1) * names + p->b + 1].given) {
            fault = "these two materials have an entry already";
        }
        if (fault) {
            return complain(error, "pair %d of materials: %s", i, fault);
        }
        s->rules[(p->a + 1) * names + p->b + 1] = s->rules[(p->b + 1) * names + p->a + 1] = rule;
    }
    return true;
}

static bool take_variant(const dembench_kernels *k, scene *s, const dembench_law *law,
                         dembench_error *error) {
    const char *usual = law->normal_spring > 0 ? "linear-spring" : k->recipe.law->info.name;
    failure why;
    s->law = (const law_variant *)k->build->variant_find(LAW, law->name ? law->name : usual,
                                                         k->kind, &why);
    if (!s->law) {
        return complain(error, "%s", why.message + strspn(why.message, "-")); // it is no flag
    }
    const char *objection = k->build->overlap_objection(k->recipe.overlap, s->law);
    return !objection ||
           complain(error, "%s with %s: %s", s->law->info.name, k->settings.overlap, objection);
}

static bool take_options(const build_module *build, scene *s, const char *const *texts,
                         dembench_error *error) {
    int count = 0;
    while (texts && texts[count]) {
        count++;
    }
    option *given = allocate((size_t)count, sizeof *given);
    locale_t before = enter_plain_locale();
    bool valid = true;
    for (int i = 0; valid && i < count; i++) {
        valid = match_option(&s->law->info, texts[i], &given[i], error) &&
                (given[i].name ||
                 complain(error, "options: %s does not take '%s'", s->law->info.name, texts[i]));
    }
    if (valid) {
        build->law_parameters_of(s->law, NULL, &(option_list){given, count}, s->law_parameters);
    }
    leave_plain_locale(before);
    free(given);
    return valid;
}

static bool take_springs(const build_module *build, scene *s, const dembench_law *law,
                         dembench_error *error) {
    if (!is_within(law->normal_spring, 0, 1e30) || !is_within(law->tangential_spring, 0, 1e30)) {
        return complain(error, "law: a spring must be from 0 to 1e30");
    }
    if (!s->law->has_linear_spring) {
        return law->normal_spring + law->tangential_spring == 0 ||
               complain(error, "law: %s has no linear springs", s->law->info.name);
    }
    s->normal_spring =
        law->normal_spring > 0 ? law->normal_spring : build->default_linear_spring(s, s->law);
    s->tangential_spring =
        law->tangential_spring > 0 ? law->tangential_spring : s->normal_spring * 2 / 7;
    return true;
}

bool scene_take_law(const dembench_kernels *k, scene *s, const dembench_law *law,
                    const dembench_body *bodies, dembench_error *error) {
    if (!take_variant(k, s, law, error) || !take_options(k->build, s, law->options, error) ||
        !take_materials(s, law, bodies, error) || !take_pairs(s, law, error) ||
        !take_springs(k->build, s, law, error)) {
        return false;
    }
    s->history.layout = law_history(s->law, s->law->rolls && k->build->scene_has_rolling(s));
    return true;
}

void scene_drop_law(const build_module *build, scene *s) {
    build->scene_walls_free(s->walls);
    free(s->materials);
    free(s->rules);
    s->walls = NULL;
    s->materials = NULL;
    s->rules = NULL;
    s->law = NULL;
    s->material_count = s->name_count = 0;
    s->normal_spring = s->tangential_spring = 0;
    for (int i = 0; i < s->body_count; i++) {
        s->bodies[i].material = s->bodies[i].welded = 0;
    }
}
