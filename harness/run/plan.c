#include "harness/run/plan.h"

#include "harness/run/planner.h"
#include "support/files.h"
#include "support/hash.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

// A group's records come late, and a kill loses the unfinished ones, so groups stay small.
enum { GROUP_CASES = 24 };

plan *plan_new(const campaign *c, json_t *machine) {
    plan *p = allocated(calloc(1, sizeof *p));
    *p = (plan){.campaign = c,
                .machine = machine,
                .inputs = json_object(),
                .case_ids = json_object(),
                .checks = json_object()};
    return p;
}

static void case_free(bench_case *c) {
    json_decref(c->record);
    json_decref(c->binaries);
    free(c->comparison);
    free(c->series);
    string_list_free(&c->command);
    string_list_free(&c->scene_flags);
}

void plan_free(plan *p) {
    if (!p) {
        return;
    }
    for (int i = 0; i < p->case_count; i++) {
        case_free(&p->cases[i]);
    }
    for (int i = 0; i < p->tree_count; i++) {
        tree_free(p->trees[i]);
    }
    free((void *)p->trees);
    free(p->cases);
    string_list_free(&p->tree_keys);
    json_decref(p->inputs);
    json_decref(p->case_ids);
    json_decref(p->checks);
    free(p);
}

build_tree *plan_tree(plan *p, const named_tree *tree, const named_launcher *launcher) {
    const named_launcher *inner = tree ? tree->launcher : NULL;
    const named_launcher *outer = launcher == inner ? NULL : launcher;
    char *key = formatted("%p %p", (const void *)tree, (const void *)outer);
    string_list_include(&p->tree_keys, key);
    int place = 0;
    while (strcmp(p->tree_keys.items[place], key) != 0) {
        place++;
    }
    free(key);
    if (place < p->tree_count) {
        return p->trees[place];
    }
    string_list words = {0};
    string_list_extend(&words, string_list_view(outer ? &outer->words : &(string_list){0}));
    string_list_extend(&words, string_list_view(inner ? &inner->words : &(string_list){0}));
    char *own = own_tree_folder();
    build_tree *opened = tree_open(tree ? tree->folder : own, string_list_view(&words),
                                   (outer && outer->emulated) || (inner && inner->emulated));
    for (int i = 0; !tree && i < p->campaign->drivers.values.count; i++) {
        char *folder = campaign_path(p->campaign, p->campaign->drivers.values.items[i]);
        string_list_add(&opened->additions, "%s", folder);
        free(folder);
    }
    tree_find_variants(opened);
    programs_describe(&p->campaign->programs, opened->variants);
    free(own);
    string_list_free(&words);
    size_t size = (size_t)(p->tree_count + 1) * sizeof(build_tree *);
    p->trees = (build_tree **)allocated(realloc((void *)p->trees, size));
    return p->trees[p->tree_count++] = opened;
}

json_t *short_hash(const void *bytes, size_t size) {
    return json_formatted("%012" PRIx64, hash_bytes(HASH_START, bytes, size) >> 16);
}

static json_t *file_hash(const char *path) {
    failure ignored;
    size_t size = 0;
    char *bytes = file_read(path, &size, &ignored);
    json_t *hash = bytes ? short_hash(bytes, size) : json_text("absent");
    free(bytes);
    return hash;
}

static void fingerprint(plan *p, bench_case *c) {
    json_t *inputs = json_object_get(c->record, "inputs");
    json_t *hashes = json_array();
    const char *name = NULL;
    json_t *path = NULL;
    json_object_foreach(c->binaries, name, path) {
        if (!json_object_get(p->inputs, name)) {
            json_object_set_new(p->inputs, name, file_hash(json_string_value(path)));
        }
        json_object_set(inputs, name, json_object_get(p->inputs, name));
        json_array_append(hashes, json_object_get(p->inputs, name));
    }
    json_object_update(p->inputs, inputs);
    char *both = json_line(hashes);
    json_object_set_new(c->record, "binary_hash", short_hash(both, strlen(both)));
    free(both);
    json_decref(hashes);
}

bool case_check_binaries(const bench_case *c, failure *error) {
    const char *name = NULL;
    json_t *path = NULL;
    json_object_foreach(c->binaries, name, path) {
        json_t *now = file_hash(json_string_value(path));
        bool same = json_equal(now, json_object_get(json_object_get(c->record, "inputs"), name));
        json_decref(now);
        if (!same) {
            return fail(error, "%s changed while the campaign ran, so the run stops here",
                        json_string_value(path));
        }
    }
    return true;
}

void plan_add_case(plan *p, bench_case *added) {
    const char *id = json_get_text(added->record, "case", "");
    if (json_object_get(p->case_ids, id)) {
        case_free(added);
        return;
    }
    json_object_set_new(p->case_ids, id, json_true());
    if (!case_is_skipped(added)) {
        fingerprint(p, added);
    }
    if ((p->case_count & (p->case_count - 1)) == 0) {
        p->cases = allocated(realloc(p->cases, (size_t)(2 * p->case_count + 1) * sizeof *added));
    }
    p->cases[p->case_count++] = *added;
}

static json_t *list_under(json_t *map, const char *key, json_t *(*make)(void)) {
    if (!json_object_get(map, key)) {
        json_object_set_new(map, key, make());
    }
    return json_object_get(map, key);
}

// Cuts the cases of one scene and size into groups of about equal size. A series stays whole.
static void cut_into_groups(plan *p, json_t *all_series, bench_case **next) {
    size_t total = 0;
    const char *key = NULL;
    json_t *series = NULL;
    json_object_foreach(all_series, key, series) {
        total += json_array_size(series);
    }
    size_t groups = (total + GROUP_CASES - 1) / GROUP_CASES;
    size_t filled = 0;
    json_object_foreach(all_series, key, series) {
        p->group_count += filled == 0;
        for (size_t i = 0; i < json_array_size(series); i++, ++*next) {
            **next = p->cases[json_integer_value(json_array_get(series, i))];
            (*next)->group = p->group_count - 1;
        }
        filled += json_array_size(series);
        filled = filled * groups >= total ? 0 : filled;
    }
}

static void form_groups(plan *p) {
    json_t *comparisons = json_object();
    for (int i = 0; i < p->case_count; i++) {
        json_t *series = list_under(comparisons, p->cases[i].comparison, json_object);
        json_array_append_new(list_under(series, p->cases[i].series, json_array), json_integer(i));
    }
    bench_case *ordered = allocated(calloc((size_t)p->case_count + 1, sizeof *ordered));
    bench_case *next = ordered;
    const char *key = NULL;
    json_t *series = NULL;
    json_object_foreach(comparisons, key, series) {
        cut_into_groups(p, series, &next);
    }
    free(p->cases);
    p->cases = ordered;
    json_decref(comparisons);
}

static bool check_drivers(plan *p, failure *error) {
    const axis *drivers = &p->campaign->drivers;
    for (int i = 0; i < drivers->values.count; i++) {
        const build_tree *tree = plan_tree(p, NULL, NULL);
        failure why;
        if (!tree_check_addition(tree, tree->additions.items[i], &why)) {
            return axis_refuse(drivers, drivers->values.items[i], error, "%s", why.message);
        }
    }
    return true;
}

bool plan_studies(plan *p, failure *error) {
    if (!check_drivers(p, error) || !check_program_names(p, error)) {
        return false;
    }
    for (int i = 0; i < p->campaign->study_count; i++) {
        if (!plan_study(p, &p->campaign->studies[i], error)) {
            return false;
        }
    }
    form_groups(p);
    return true;
}

bool case_is_skipped(const bench_case *c) {
    return c->command.count == 0;
}

string_list case_command(const bench_case *c, int job, double seconds, bool verify) {
    string_list command = {0};
    string_list_extend(&command, string_list_view(&c->command));
    string_list_add(&command, "--pin-from");
    if (c->study->effort.pin) {
        string_list_add(&command, "%ld",
                        job * json_get_integer(c->record, "threads", 1) *
                            json_get_integer(c->record, "ranks", 1));
    } else {
        string_list_add(&command, "none");
    }
    if (study_measures_runs(c->study)) {
        return command;
    }
    string_list_add(&command, "--seconds");
    string_list_add(&command, "%g", seconds);
    if (!verify) {
        string_list_add(&command, "--no-verify");
    }
    return command;
}

char *case_title(const bench_case *c) {
    const json_t *record = c->record;
    string_list parts = {0};
    string_list_add(&parts, "%s: %s", c->study->name, json_get_text(record, "scene", ""));
    if (json_get_integer(record, "grains", 0)) {
        string_list_add(&parts, "%ld grains", json_get_integer(record, "grains", 0));
    }
    for (int i = 0; i < AXIS_COUNT; i++) {
        const char *value = json_get_text(record, axis_names[i], NULL);
        bool named = c->study->axes[i].values.count && i != AXIS_SCENE;
        if (value && (named || strcmp(axis_names[i], c->study->measure) == 0)) {
            string_list_add(&parts, "%s", value);
        }
    }
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(json_object_get(record, "options"), name, value) {
        if (json_is_string(value)) {
            string_list_add(&parts, "%s=%s", name, json_string_value(value));
        } else {
            string_list_add(&parts, "%s=%.12g", name, json_number_value(value));
        }
    }
    long threads = json_get_integer(record, "threads", 1);
    string_list_add(&parts, "%s", json_get_text(record, "build", ""));
    string_list_add(&parts, "%ld thread%s", threads, threads == 1 ? "" : "s");
    if (json_get_integer(record, "ranks", 1) > 1) {
        string_list_add(&parts, "%ld ranks", json_get_integer(record, "ranks", 1));
    }
    if (json_get_integer(record, "jobs", 1) > 1) {
        string_list_add(&parts, "%ld jobs", json_get_integer(record, "jobs", 1));
    }
    char *title = strings_joined(string_list_view(&parts), ", ");
    string_list_free(&parts);
    return title;
}
