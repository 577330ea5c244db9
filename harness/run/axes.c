// From a study's lists to its points: what `all` stands for, and which names exist.
#include "harness/run/planner.h"

#include "harness/machine.h"
#include "support/files.h"
#include "support/flags.h"

#include <stdlib.h>
#include <string.h>

enum { EVERY_COUNT_UP_TO = 8 };

static const char *const builtin_scenes[] = {DEMBENCH_SCENES NULL};

static void add_number(string_list *values, long number) {
    char *text = formatted("%ld", number);
    string_list_include(values, text);
    free(text);
}

// Every count on a small machine; on a large one the powers of two, and those that fill a part of
// it.
static void add_all_counts(const json_t *machine, string_list *values) {
    long most = machine_usable_threads(machine);
    for (long count = 1; count <= most; count++) {
        if (most <= EVERY_COUNT_UP_TO || (count & (count - 1)) == 0 ||
            machine_is_notable_count(machine, count)) {
            add_number(values, count);
        }
    }
}

static void add_variants(const build_tree *tree, const char *family, const char *shape, bool peers,
                         const char *key, string_list *values) {
    for (size_t i = 0; i < json_array_size(tree->variants); i++) {
        const json_t *variant = json_array_get(tree->variants, i);
        const char *value = json_get_text(variant, key, NULL);
        if (value && variant_fits(variant, family, shape) &&
            (peers || !json_get_flag(variant, "peer"))) {
            string_list_include(values, value);
        }
    }
}

static void add_all(const planner *pl, axis_kind kind, const char *shape, string_list *values) {
    const campaign *c = pl->plan->campaign;
    const char *build = NULL;
    json_t *manifest = NULL;
    switch (kind) {
    case AXIS_SCENE:
        string_list_extend(values, builtin_scenes);
        break;
    case AXIS_SHAPE:
        add_variants(pl->catalogue, "overlap", NULL, false, "shape", values);
        break;
    case AXIS_THREADS:
    case AXIS_JOBS:
    case AXIS_RANKS:
        add_all_counts(pl->plan->machine, values);
        break;
    case AXIS_BUILDS:
        json_object_foreach(pl->tree->builds, build, manifest) {
            string_list_include(values, build);
        }
        break;
    case AXIS_TREE:
        string_list_include(values, "default");
        for (int i = 0; i < c->tree_count; i++) {
            string_list_include(values, c->trees[i].label);
        }
        break;
    case AXIS_LAUNCHER:
        string_list_include(values, "none");
        for (int i = 0; i < c->launcher_count; i++) {
            string_list_include(values, c->launchers[i].label);
        }
        break;
    default:
        add_variants(pl->catalogue, axis_names[kind], shape, false, "name", values);
    }
}

static string_list axis_values(const planner *pl, axis_kind kind, const char *shape) {
    const string_list *written = &pl->study->axes[kind].values;
    string_list values = {0};
    for (int i = 0; i < written->count; i++) {
        if (strcmp(written->items[i], "all") == 0) {
            add_all(pl, kind, shape, &values);
        } else if (strcmp(written->items[i], "max") == 0 &&
                   (kind == AXIS_THREADS || kind == AXIS_JOBS || kind == AXIS_RANKS)) {
            add_number(&values, machine_usable_threads(pl->plan->machine));
        } else {
            string_list_include(&values, written->items[i]);
        }
    }
    return values;
}

// `all` is each choice that any variant offers. A case takes those that its own variants have.
static string_list option_values(const planner *pl, const axis *option) {
    string_list values = {0};
    for (int i = 0; i < option->values.count; i++) {
        bool expanded = false;
        bool all = strcmp(option->values.items[i], "all") == 0;
        for (size_t v = 0; all && v < json_array_size(pl->catalogue->variants); v++) {
            const json_t *choices = json_object_get(
                variant_option(json_array_get(pl->catalogue->variants, v), option->name),
                "choices");
            for (size_t k = 0; k < json_array_size(choices); k++) {
                string_list_include(&values, json_string_value(json_array_get(choices, k)));
                expanded = true;
            }
        }
        if (!expanded) {
            string_list_include(&values, option->values.items[i]);
        }
    }
    return values;
}

// Replaces each point by one for each value, and frees the values.
static void multiply(json_t **points, bool option, const char *key, string_list values) {
    if (!values.count) {
        return;
    }
    json_t *product = json_array();
    for (size_t i = 0; i < json_array_size(*points); i++) {
        for (int v = 0; v < values.count; v++) {
            json_t *point = json_deep_copy(json_array_get(*points, i));
            json_object_set_new(option ? json_object_get(point, "options") : point, key,
                                json_text(values.items[v]));
            json_array_append_new(product, point);
        }
    }
    json_decref(*points);
    *points = product;
    string_list_free(&values);
}

// Our own tree knows peers that an older one does not.
static bool names_peer(const planner *pl, const json_t *point) {
    const build_tree *own = plan_tree(pl->plan, NULL, NULL);
    bool peer = false;
    for (axis_kind kind = 0; kind <= AXIS_BACKEND; kind++) {
        const char *name = json_get_text(point, axis_names[kind], "");
        peer |= json_get_flag(tree_variant(own, axis_names[kind], name, NULL), "peer");
    }
    return peer;
}

// Which variants `all` stands for depends on the shape, which only the scene can tell.
static bool plan_variants(const planner *pl, json_t *point, const json_t *facts, failure *error) {
    json_t *points = json_pack("[O]", point);
    for (axis_kind kind = 0; kind <= AXIS_BACKEND; kind++) {
        multiply(&points, false, axis_names[kind],
                 axis_values(pl, kind, json_get_text(facts, "shape", NULL)));
    }
    bool planned = true;
    for (size_t i = 0; planned && i < json_array_size(points); i++) {
        json_t *one = json_array_get(points, i);
        if (!pl->without_peers || !names_peer(pl, one)) {
            note_scene_law(pl, one, facts);
            planned = planner_add_cases(pl, one, error);
        }
    }
    json_decref(points);
    return planned;
}

// Another tree may be too old for a scene that ours reads, and its cases are then skipped.
static bool plan_scene(const planner *pl, json_t *point, failure *error) {
    failure why;
    const json_t *facts = check_plain_scene(pl, point, &why);
    if (facts) {
        return plan_variants(pl, point, facts, error);
    }
    planner ours = *pl;
    ours.catalogue = ours.settler = plan_tree(pl->plan, NULL, NULL);
    ours.refusal = why.message;
    if (!pl->tree_label || why.kind != FAILURE_INPUT || !tree_best_build(ours.settler)) {
        *error = why;
        return false;
    }
    facts = check_plain_scene(&ours, point, error);
    return facts && plan_variants(&ours, point, facts, error);
}

static bool plan_points(const planner *pl, failure *error) {
    static const axis_kind order[] = {
        AXIS_SCENE, AXIS_SHAPE,   AXIS_GRAINS, AXIS_GRAINS_PER_THREAD, AXIS_BUILDS,
        AXIS_JOBS,  AXIS_THREADS, AXIS_RANKS,  AXIS_DECOMPOSITION,     AXIS_EXCHANGE};
    json_t *points = json_pack("[{s{}}]", "options");
    for (size_t i = 0; i < sizeof order / sizeof *order; i++) {
        multiply(&points, false, axis_names[order[i]], axis_values(pl, order[i], NULL));
    }
    for (int i = 0; i < pl->study->option_count; i++) {
        const axis *option = &pl->study->options[i];
        multiply(&points, true, option->name, option_values(pl, option));
    }
    bool planned = true;
    for (size_t i = 0; planned && i < json_array_size(points); i++) {
        planned = plan_scene(pl, json_array_get(points, i), error);
    }
    json_decref(points);
    return planned;
}

static bool check_names(const axis *a, const char *kind, const string_list *names, bool lenient,
                        failure *error) {
    respell_axis(a, names);
    for (int i = 0; i < a->values.count; i++) {
        const char *value = a->values.items[i];
        if (strcmp(value, "all") != 0 && !string_list_has(names, value) &&
            (!lenient || nearest_name(value, string_list_view(names)))) {
            return axis_refuse_name(a, value, kind, names, error);
        }
    }
    return true;
}

static bool any_tree_missing(const planner *sites, int count) {
    for (int i = 0; i < count; i++) {
        if (sites[i].tree != sites[i].catalogue) {
            return true;
        }
    }
    return false;
}

// A tree that is missing may hold variants of its own, so then only a near miss is refused.
static bool check_variant_names(const planner *sites, int count, failure *error) {
    const study *s = sites->study;
    bool valid = true;
    for (axis_kind kind = 0; valid && kind <= AXIS_BACKEND; kind++) {
        const axis *a = &s->axes[kind];
        string_list names = {0};
        for (int i = 0; i < count; i++) {
            add_variants(sites[i].catalogue, a->name, NULL, true, "name", &names);
        }
        valid = check_names(a, a->name, &names, any_tree_missing(sites, count), error);
        string_list_free(&names);
        bool only_cpu = a->values.count == 1 && strcmp(a->values.items[0], "cpu") == 0;
        if (valid && a->values.count && !only_cpu && kind == AXIS_BACKEND &&
            !study_takes_whole_steps(s)) {
            valid = axis_refuse(a, NULL, error, "a backend runs whole steps; use 'measure: step'");
        }
    }
    return valid;
}

static bool check_rank_variants(const planner *pl, failure *error) {
    bool valid = true;
    for (axis_kind kind = AXIS_DECOMPOSITION; valid && kind <= AXIS_EXCHANGE; kind++) {
        string_list names = {0};
        add_variants(pl->catalogue, axis_names[kind], NULL, true, "name", &names);
        bool built = names.count > 0;
        if (kind == AXIS_DECOMPOSITION) {
            string_list_add(&names, "none");
        }
        valid = check_names(&pl->study->axes[kind], axis_names[kind], &names, !built, error);
        string_list_free(&names);
    }
    return valid;
}

static bool check_options_used(const planner *sites, int count, failure *error) {
    const study *s = sites->study;
    string_list names = {0};
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(json_object_get(sites->used, "offered"), key, value) {
        string_list_add(&names, "%s", key);
    }
    // What a driver that is not built would take is unknown.
    bool lenient = any_tree_missing(sites, count) || planner_has_used(sites, "absent", "any");
    bool valid = true;
    for (const axis *a = s->options; valid && a < s->options + s->option_count; a++) {
        if (!string_list_has(&names, a->name) &&
            (!lenient || nearest_name(a->name, string_list_view(&names)))) {
            char *hint = name_hint(a->name, string_list_view(&names));
            valid = axis_refuse(a, NULL, error, "nothing in this study takes the option '%s'%s",
                                a->name, hint);
            free(hint);
        }
    }
    string_list_free(&names);
    return valid;
}

static bool check_variants_used(const planner *pl, failure *error) {
    for (const axis *a = pl->study->axes; a < pl->study->axes + STAGE_COUNT; a++) {
        for (int i = 0; i < a->values.count; i++) {
            const char *name = a->values.items[i];
            if (planner_has_used(pl, "other shape", name) && !planner_has_used(pl, a->name, name)) {
                return axis_refuse(a, name, error, "'%s' is for another shape than this study has",
                                   name);
            }
        }
    }
    return true;
}

static bool check_labels(const planner *pl, axis_kind kind, failure *error) {
    string_list names = {0};
    if (kind == AXIS_BUILDS) {
        names = known_builds();
    } else {
        add_all(pl, kind, NULL, &names);
    }
    bool valid =
        check_names(&pl->study->axes[kind], kind == AXIS_BUILDS ? "build" : axis_names[kind],
                    &names, false, error);
    string_list_free(&names);
    return valid;
}

// The names that check_names does not see.
static void respell_others(const planner *sites, int count) {
    string_list names = {0};
    add_all(sites, AXIS_SCENE, NULL, &names);
    respell_scenes(sites, &names);
    string_list_free(&names);
    respell_axis(&sites->study->axes[AXIS_SHAPE], &names);
    respell_options(sites, count);
}

static bool open_site(planner *pl, const char *tree_label, const char *launcher_label,
                      failure *error) {
    const named_tree *tree = campaign_tree(pl->plan->campaign, tree_label);
    const named_launcher *launcher = campaign_launcher(pl->plan->campaign, launcher_label);
    launcher = launcher || !tree ? launcher : tree->launcher;
    pl->tree_label = tree ? tree->label : NULL;
    pl->without_peers = tree && tree->without_peers;
    pl->launcher_label = launcher ? launcher->label : NULL;
    pl->tree = pl->catalogue = pl->settler = plan_tree(pl->plan, tree, launcher);
    if (!tree_best_build(pl->tree) || pl->tree->emulated) {
        const build_tree *own = plan_tree(pl->plan, NULL, NULL);
        pl->catalogue = tree_best_build(pl->tree) ? pl->tree : own;
        pl->settler = tree_best_build(own) ? own : pl->catalogue;
    }
    return tree_has_build(pl->settler, NULL, error);
}

bool plan_study(plan *p, const study *s, failure *error) {
    planner common = {.plan = p, .study = s};
    if (!check_labels(&common, AXIS_TREE, error) || !check_labels(&common, AXIS_LAUNCHER, error) ||
        !check_labels(&common, AXIS_BUILDS, error)) {
        return false;
    }
    json_t *places = json_pack("[{}]");
    multiply(&places, false, "tree", axis_values(&common, AXIS_TREE, NULL));
    multiply(&places, false, "launcher", axis_values(&common, AXIS_LAUNCHER, NULL));
    int count = (int)json_array_size(places);
    planner *sites = allocated(calloc((size_t)count, sizeof *sites));
    common.used = json_object();
    bool valid = true;
    for (int i = 0; valid && i < count; i++) {
        const json_t *place = json_array_get(places, (size_t)i);
        sites[i] = common;
        valid = open_site(&sites[i], json_get_text(place, "tree", "default"),
                          json_get_text(place, "launcher", "none"), error);
    }
    if (valid) {
        respell_others(sites, count);
    }
    valid = valid && check_variant_names(sites, count, error) && check_rank_variants(sites, error);
    for (int i = 0; valid && i < count; i++) {
        valid = plan_points(&sites[i], error);
    }
    valid = valid && check_variants_used(&common, error) && check_options_used(sites, count, error);
    json_decref(common.used);
    json_decref(places);
    free(sites);
    return valid;
}
