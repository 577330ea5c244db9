#include "sim/law_settings.h"

#include "kernels/law/restitution.h"
#include "support/hash.h"

#include <stdlib.h>
#include <string.h>

// The most that any material or entry of the table has.
static material_rule greatest_of(const scene *s) {
    material_rule most = {0};
    for (int k = 0; k < s->material_count; k++) {
        most.rolling_friction = greater(most.rolling_friction, s->materials[k].rolling_friction);
        most.adhesion = greater(most.adhesion, s->materials[k].adhesion);
    }
    for (int k = 0; k < scene_rule_count(s); k++) {
        most.rolling_friction = greater(most.rolling_friction, s->rules[k].rolling_friction);
        most.adhesion = greater(most.adhesion, s->rules[k].adhesion);
    }
    return most;
}

bool scene_has_rolling(const scene *s) {
    return greatest_of(s).rolling_friction > 0;
}

bool scene_has_adhesion(const scene *s) {
    return greatest_of(s).adhesion > 0;
}

int law_parameter_count(const law_variant *law) {
    int count = 0;
    while (law->info.parameters && law->info.parameters[count].name) {
        count++;
    }
    return count;
}

void law_parameters_of(const law_variant *law, const option_list *of_file,
                       const option_list *of_user, double values[MOST_LAW_PARAMETERS]) {
    for (int k = 0; k < law_parameter_count(law); k++) {
        const parameter *p = &law->info.parameters[k];
        const option_list *given = option_text(of_user, p) != p->fallback ? of_user : of_file;
        values[k] = p->choices ? option_choice(given, p) : option_number(given, p);
    }
}

bool law_suits(const law_variant *law, shape_kind kind, failure *error) {
    const char *name = law->info.name;
    if (!(law->shapes >> kind & 1)) {
        return refuse(error, "--law: %s is not for the shape %s", name, shape_kind_name(kind));
    }
    if (!law->respond || !law->compliances) {
        return refuse(error, "--law: %s lacks `respond` or `compliances`", name);
    }
    return (law->history >= 0 && law->history <= MOST_HISTORY &&
            law_parameter_count(law) <= MOST_LAW_PARAMETERS) ||
           refuse(error, "--law: %s has more than %d numbers of history, or %d options", name,
                  MOST_HISTORY, MOST_LAW_PARAMETERS);
}

double default_linear_spring(const scene *s, const law_variant *law) {
    if (law->default_spring > 0) {
        return law->default_spring;
    }
    double least = INFINITY;
    for (int id = 0; id < s->body_count; id++) {
        const scene_body *body = &s->bodies[id];
        const material *m = &s->materials[body->material];
        double radius = shape_equivalent_radius(s->shapes[body->shape]);
        double modulus = m->young / (2 * (1 - m->poisson * m->poisson));
        least = body->fixed ? least : lesser(least, 4.0 / 3 * modulus * sqrt(0.005) * radius);
    }
    least = s->share.greatest ? -s->share.greatest(-least) : least;
    return isinf(least) ? 1e5 : least;
}

static contact_material material_for(const scene *s, const law_variant *law,
                                     const material *given) {
    contact_material m = {.friction = given->friction,
                          .damping_ratio = damping_ratio(given->restitution),
                          .rolling_friction = given->rolling_friction,
                          .adhesion = given->adhesion,
                          .name = s->rules ? (int32_t)given->name : 0};
    law->compliances(given->young, given->poisson, &m);
    if (law->has_linear_spring && s->normal_spring > 0) {
        m.compliance = 0.5 / s->normal_spring;
        m.shear_compliance = 0.5 / s->tangential_spring;
    }
    return m;
}

static bool are_alike(const contact_material *a, const contact_material *b) {
    return a->compliance == b->compliance && a->shear_compliance == b->shear_compliance &&
           a->friction == b->friction && a->damping_ratio == b->damping_ratio &&
           a->rolling_friction == b->rolling_friction && a->adhesion == b->adhesion &&
           a->name == b->name;
}

static material_override *overrides_of(const scene *s) {
    material_override *table =
        s->rules ? allocate((size_t)scene_rule_count(s), sizeof *table) : NULL;
    for (int k = 0; k < scene_rule_count(s); k++) {
        const material_rule *rule = &s->rules[k];
        table[k] = (material_override){
            rule->friction, rule->restitution >= 0 ? damping_ratio(rule->restitution) : -1,
            rule->rolling_friction, rule->adhesion};
    }
    return table;
}

// Of the softest and stickiest pair that there could be, on the largest grain.
static double widest_gap(const scene *s, const prepared_law *law) {
    contact_material softest = {.adhesion = greatest_of(s).adhesion};
    for (int k = 0; k < s->material_count; k++) {
        const contact_material *m = &law->materials[k];
        softest.compliance = greater(softest.compliance, m->compliance);
        softest.shear_compliance = greater(softest.shear_compliance, m->shear_compliance);
    }
    double radius = 0;
    for (int k = 0; k < s->shape_count; k++) {
        radius = s->shapes[k]->kind == s->kind ? greater(radius, s->shapes[k]->radius) : radius;
    }
    material_pair pair = materials_meet(&softest, &softest, NULL);
    return greater(0, law->settings.variant->reach(&pair, radius, &law->settings));
}

// With more materials, the table would leave the cache, and mixing is quicker.
enum { MOST_MATERIALS_IN_TABLE = 16 };

static void tabulate_pairs(prepared_law *law) {
    const int rows = law->material_count;
    if (rows > MOST_MATERIALS_IN_TABLE) {
        return;
    }
    material_pair *met = allocate((size_t)rows * (size_t)rows, sizeof *met);
    for (int i = 0; i < rows * rows; i++) {
        const contact_material *a = &law->materials[i / rows];
        const contact_material *b = &law->materials[i % rows];
        met[i] = materials_meet(a, b, override_of(&law->settings, a, b));
    }
    law->settings.met = met;
    law->settings.met_rows = rows;
}

static prepared_law prepare(const scene *s, const law_variant *variant, const double *parameters) {
    bool rolling = variant->rolls && scene_has_rolling(s);
    prepared_law law = {.settings = {.variant = variant,
                                     .history = law_history(variant, rolling),
                                     .rolling = rolling,
                                     .flat = s->kind == SHAPE_POLYGON,
                                     .overrides = overrides_of(s),
                                     .names = s->name_count + 1},
                        .materials = allocate((size_t)s->material_count, sizeof(contact_material)),
                        .material_count = 1};
    memcpy(law.settings.parameters, parameters, sizeof law.settings.parameters);
    for (int i = 0; i < s->material_count; i++) {
        law.materials[i] = material_for(s, variant, &s->materials[i]);
        if (!are_alike(&law.materials[i], law.materials)) {
            law.material_count = s->material_count;
        }
    }
    tabulate_pairs(&law);
    law.gap = variant->reach ? widest_gap(s, &law) : 0;
    return law;
}

prepared_law prepare_scene_law(const scene *s) {
    return prepare(s, s->law, s->law_parameters);
}

prepared_law prepare_other_law(const scene *s, const law_variant *law, const option_list *options) {
    if (law == s->law) {
        return prepare_scene_law(s);
    }
    double parameters[MOST_LAW_PARAMETERS] = {0};
    law_parameters_of(law, NULL, options, parameters);
    scene with_springs = *s;
    if (law->has_linear_spring && s->normal_spring == 0) {
        with_springs.normal_spring = default_linear_spring(s, law);
        with_springs.tangential_spring = with_springs.normal_spring * 2 / 7;
    }
    return prepare(&with_springs, law, parameters);
}

void prepared_law_free(prepared_law *law) {
    free(law->materials);
    free((void *)law->settings.overrides);
    free((void *)law->settings.met);
}

// To six digits, so that builds, whose rounding differs, share a settled scene.
static uint64_t hash_roughly(uint64_t hash, vec3 v) {
    const float rounded[] = {(float)v.x, (float)v.y, (float)v.z};
    for (int k = 0; k < 3; k++) {
        uint32_t bits;
        memcpy(&bits, &rounded[k], sizeof bits);
        hash = hash_word(hash, rounded[k] == 0 ? 0 : bits >> 4);
    }
    return hash;
}

uint64_t law_fingerprint(const scene *s) {
    prepared_law law = prepare_scene_law(s);
    uint64_t hash = HASH_START;
    double history[3 * MOST_HISTORY_ROWS + 3] = {0};
    contact_material m = {
        .friction = 0.4, .damping_ratio = 0.2, .rolling_friction = 0.1, .adhesion = 0.1};
    s->law->compliances(1e7, 0.3, &m);
    // It is loaded, sticks, is unloaded, and slips.
    for (int k = 0; k < 4; k++) {
        law_contact c = {.amount = k < 2 ? 1e-5 * (k + 1) : 1e-5 / k,
                         .extent = 3e-3,
                         .normal = {0.48, 0.6, 0.64},
                         .moment = {1e-7, 2e-7, 3e-7},
                         .arm_a = {0.005, 0.006, 0.007},
                         .arm_b = {-0.004, -0.007, -0.006},
                         .velocity = vec3_scale(k < 3 ? 1e-3 : 1, (vec3){1, -2, 0.3}),
                         .spin_a = {1, 2, 3},
                         .spin_b = {-2, 1, 5},
                         .inverse_mass = 300,
                         .size_a = 0.01,
                         .size_b = 0.009,
                         .material = materials_meet(&m, &m, NULL),
                         .dt = 1e-5,
                         .continued = k > 0,
                         .settings = &law.settings};
        law_response response = s->law->respond(&c, history);
        hash = hash_roughly(hash_roughly(hash, response.force), response.couple);
    }
    prepared_law_free(&law);
    return hash;
}
