// Which variants a point stands for, and which of its options they take.
#include "harness/run/case_builder.h"

static void find_variant(case_builder *d, axis_kind kind) {
    const build_tree *tree = d->pl->catalogue;
    const char *family = axis_names[kind];
    const char *name = variant_name(d, kind);
    const char *shape = json_get_text(d->facts, "shape", NULL);
    const json_t *variant = d->variants[kind] = tree_variant(tree, family, name, shape);
    if (variant) {
        planner_note_use(d->pl, family, name);
    } else if (tree_variant(tree, family, name, NULL)) {
        planner_note_use(d->pl, "other shape", name);
        fail(&d->absence, "the %s %s is not for the shape %s", family, name, shape ? shape : "");
    } else {
        fail(&d->absence, "%s has no %s %s: build all its targets, or choose from `dembench list`",
             d->pl->tree->folder, family, name);
    }
    if (json_object_get(variant, "absent")) {
        planner_note_use(d->pl, "absent", "any");
        fail(&d->absence, "%s is not available: %s", name, json_get_text(variant, "absent", ""));
    }
}

// Whether a back end has its own form of the variant that the point names for this stage.
static bool backend_offers(const case_builder *d, axis_kind stage) {
    const json_t *stages = json_object_get(d->variants[AXIS_BACKEND], "stages");
    const json_t *forms = json_object_get(stages, axis_names[stage]);
    for (size_t i = 0; i < json_array_size(forms); i++) {
        if (json_equal(json_array_get(forms, i), json_object_get(d->point, axis_names[stage]))) {
            return true;
        }
    }
    return false;
}

// A peer has its own form of a law, which our options do not reach.
static void skip_options_of_law(case_builder *d) {
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(json_object_get(d->point, "options"), name, value) {
        bool passed_on = builder_program(d) && variant_option(d->variants[AXIS_BACKEND], name);
        if (variant_option(d->variants[AXIS_LAW], name) && !passed_on) {
            fail(&d->absence, "the peer %s lacks the law %s with its option `%s`",
                 variant_name(d, AXIS_BACKEND), variant_name(d, AXIS_LAW), name);
        }
    }
}

// The law is the scene's, so it holds for every stage and back end. An older tree has none to find.
static void find_law(case_builder *d) {
    if (measures(d, "law") || json_object_get(d->point, "law") ||
        json_object_get(d->point, SCENE_LAW)) {
        find_variant(d, AXIS_LAW);
    }
    if (!on_cpu(d) && json_get_flag(d->variants[AXIS_LAW], "added")) {
        fail(&d->absence, "the back end %s lacks the law %s, which comes from `drivers`",
             variant_name(d, AXIS_BACKEND), variant_name(d, AXIS_LAW));
        d->variants[AXIS_LAW] = NULL;
    } else if (json_get_flag(d->variants[AXIS_BACKEND], "peer")) {
        skip_options_of_law(d);
    }
}

static void find_stages(case_builder *d) {
    find_variant(d, AXIS_BACKEND);
    d->driver = d->variants[AXIS_BACKEND];
    for (axis_kind stage = 0; stage < STAGE_COUNT; stage++) {
        bool measured = measures(d, axis_names[stage]);
        if (stage == AXIS_LAW) {
            find_law(d);
        } else if (!on_cpu(d)) {
            if (!backend_offers(d, stage)) {
                json_object_del(d->point, axis_names[stage]); // another program has its own stages
            }
        } else if (measured || study_takes_whole_steps(d->pl->study) ||
                   json_object_get(d->point, axis_names[stage])) {
            find_variant(d, stage);
        }
        if (measured) {
            d->driver = d->variants[stage];
            json_object_set_new(d->point, axis_names[stage], json_text(variant_name(d, stage)));
        } else if (study_takes_whole_steps(d->pl->study) &&
                   json_get_flag(d->variants[stage], "added")) {
            d->driver = d->variants[stage]; // `simulation` does not hold it
        }
    }
}

static const json_t *find_rank_variant(case_builder *d, axis_kind kind) {
    const char *name = json_get_text(d->point, axis_names[kind], NULL);
    const json_t *variants = d->pl->catalogue->variants;
    const json_t *found = NULL;
    // The default is the first that is built.
    for (size_t i = 0; i < json_array_size(variants); i++) {
        const json_t *variant = json_array_get(variants, i);
        if (variant_fits(variant, axis_names[kind], NULL) &&
            (!found || json_object_get(found, "absent")) &&
            (!name || strcmp(json_get_text(variant, "name", ""), name) == 0)) {
            found = variant;
        }
    }
    if (!found || json_object_get(found, "absent")) {
        planner_note_use(d->pl, "absent", "any");
        fail(&d->absence, "%s", json_get_text(found, "absent", "ranks need a build with MPI"));
    }
    return found;
}

// One rank needs no MPI, unless a decomposition or an exchange is named.
static void find_ranks(case_builder *d) {
    d->ranks = point_number(d->point, AXIS_RANKS, 1);
    if (!on_cpu(d) || strcmp(json_get_text(d->point, "decomposition", ""), "none") == 0) {
        json_object_del(d->point, "decomposition");
        json_object_del(d->point, "exchange");
        d->ranks =
            json_get_flag(d->driver, "peer") && json_get_flag(d->driver, "parallel") ? d->ranks : 1;
    } else if (d->ranks > 1 || json_object_get(d->point, "decomposition") ||
               json_object_get(d->point, "exchange")) {
        d->exchange = find_rank_variant(d, AXIS_EXCHANGE);
        d->decomposition = find_rank_variant(d, AXIS_DECOMPOSITION);
        d->driver = d->absence.kind ? d->driver : d->decomposition;
    }
}

// Keeps the options that something in play takes. Points that then agree become one case.
static void narrow_options(case_builder *d) {
    json_t *scene = scene_of_point(d->pl, d->point);
    json_t *all = json_object_get(d->point, "options");
    json_t *taken = json_object_get(scene, "options");
    const json_t *others[] = {tree_variant(d->pl->catalogue, "backend", "cpu", NULL),
                              d->decomposition};
    for (int kind = 0; kind <= AXIS_BACKEND + 2; kind++) {
        const json_t *variant =
            kind <= AXIS_BACKEND ? d->variants[kind] : others[kind - AXIS_BACKEND - 1];
        const json_t *offered = json_object_get(variant, "options");
        for (size_t i = 0; i < json_array_size(offered); i++) {
            const char *name = json_get_text(json_array_get(offered, i), "name", "");
            planner_note_use(d->pl, "offered", name);
            if (json_object_get(all, name)) {
                json_object_set(taken, name, json_object_get(all, name));
            }
        }
    }
    json_object_set(d->point, "options", taken);
    json_decref(scene);
}

static bool check_choice(const axis *option, const json_t *offered, const char *value,
                         failure *error) {
    const json_t *choices = json_object_get(offered, "choices");
    string_list names = {0};
    for (size_t i = 0; i < json_array_size(choices); i++) {
        string_list_add(&names, "%s", json_string_value(json_array_get(choices, i)));
    }
    bool valid = !names.count || string_list_has(&names, value) ||
                 axis_refuse_name(option, value, "choice", &names, error);
    string_list_free(&names);
    return valid;
}

// Checks each variant alone, on the study's first scene, so that the checks do not multiply.
static bool check_variant(const case_builder *d, axis_kind kind, failure *error) {
    const study *s = d->pl->study;
    const json_t *variant = d->variants[kind];
    const char *name = variant_name(d, kind);
    bool peer = json_get_flag(variant, "peer");
    bool own_driver = kind == AXIS_BACKEND || variant == d->driver;
    if (peer && !own_driver) {
        return axis_refuse(&s->axes[kind], name, error,
                           "the peer '%s' cannot drive a simulation; use 'measure: %s'", name,
                           axis_names[kind]);
    }
    if (json_get_flag(variant, "added") && !own_driver) {
        return axis_refuse(&s->axes[kind], name, error,
                           "'%s' comes from `drivers`, so it must be the stage that is measured, "
                           "or the only such variant in a whole step without ranks",
                           name);
    }
    json_t *point = scene_of_point(d->pl, d->point);
    json_object_set_new(point, axis_names[kind], json_text(name));
    json_t *with_options = json_deep_copy(point);
    json_t *own_options = json_object();
    bool valid = true;
    for (const axis *option = s->options; valid && option < s->options + s->option_count;
         option++) {
        const json_t *offered = variant_option(variant, option->name);
        json_t *value = json_object_get(json_object_get(d->point, "options"), option->name);
        if (offered && value) {
            valid = check_choice(option, offered, json_string_value(value), error);
            json_object_set(own_options, option->name, value);
        }
    }
    json_object_update(json_object_get(with_options, "options"), own_options);
    char *options = json_line(own_options);
    char *key = formatted("%p %s", (const void *)variant, options);
    if (valid && !peer && kind != AXIS_BACKEND && !planner_has_used(d->pl, "checked", key)) {
        planner_note_use(d->pl, "checked", key);
        // `simulation` does not know a variant that only its own driver links.
        failure unknown;
        bool is_default = strcmp(name, json_get_text(d->facts, axis_names[kind], "")) == 0;
        bool ask = json_object_size(own_options)
                       ? !own_driver || check_point(d->pl, point, &unknown)
                       : !own_driver && !is_default;
        valid = !ask || check_point(d->pl, with_options, error);
    }
    free(key);
    free(options);
    json_decref(own_options);
    json_decref(with_options);
    json_decref(point);
    return valid;
}

void builder_find_variants(case_builder *d) {
    find_stages(d);
    find_ranks(d);
    narrow_options(d);
    if (builder_program(d)) {
        narrow_to_program(d);
    }
}

bool builder_check_variants(const case_builder *d, failure *error) {
    for (axis_kind kind = 0; kind <= AXIS_BACKEND; kind++) {
        if (d->variants[kind] && !check_variant(d, kind, error)) {
            return false;
        }
    }
    return true;
}
