#include "harness/run/campaign.h"

#include "harness/diagnosis/evidence.h"
#include "harness/installation.h"
#include "harness/run/expect.h"
#include "harness/run/originals.h"
#include "support/files.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_THREADS = 1 << 16 }; // above any machine; only a slip of the finger asks for more

static const char *const measures[] = {"broadphase", "overlap", "summation", "integrator",
                                       "law",        "step",    "run",       NULL};
static const char *const effort_keys[] = {"time_per_case", "time_limit", "memory_limit",
                                          "precision",     "repeats",    "most_repeats",
                                          "pin",           NULL};

// The keys of a map are its own, and perhaps those of an effort and the axes.
static bool check_keys(const node *map, const char *const *own, bool with_effort, bool with_axes,
                       failure *error) {
    string_list keys = {0};
    string_list_extend(&keys, own);
    for (int i = 0; with_axes && i < AXIS_COUNT; i++) {
        string_list_add(&keys, "%s", axis_names[i]);
    }
    if (with_effort) {
        string_list_extend(&keys, effort_keys);
        string_list_extend(&keys, counter_request_keys);
        string_list_extend(&keys, evidence_keys);
    }
    bool known = node_check_keys(map, string_list_view(&keys), error);
    string_list_free(&keys);
    return known;
}

static bool require(const node *map, const char *key, failure *error) {
    return node_find(map, key) || node_refuse(map, error, "'%s' is missing", key);
}

static bool read_name(const node *at, const char **name, failure *error) {
    return node_text(at, name, error) &&
           (!at || **name || node_refuse(at, error, "must not be empty"));
}

static bool read_positive(const node *at, double *value, failure *error) {
    return node_number(at, value, error) &&
           (!at || *value > 0 || node_refuse(at, error, "must be above 0"));
}

static bool read_bytes(const node *at, double *bytes, failure *error) {
    static const char prefixes[] = "KMGT";
    const char *text = NULL;
    if (!node_text(at, &text, error) || !text) {
        return !at;
    }
    char *unit = NULL;
    double number = strtod(text, &unit);
    unit += strspn(unit, " ");
    const char *prefix = *unit ? strchr(prefixes, *unit == 'k' ? 'K' : *unit) : NULL;
    bool binary = prefix && (!unit[1] || strcmp(unit + 1, "iB") == 0);
    bool decimal = prefix && strcmp(unit + 1, "B") == 0;
    *bytes = prefix ? number * pow(binary ? 1024 : 1000, (double)(prefix - prefixes + 1)) : number;
    return ((binary || decimal || !*unit) && *bytes >= 1e6 && *bytes < 0x1p62) ||
           node_refuse(at, error, "'%s' is not a size of 1 MB or more, such as 500 MB or 4 GiB",
                       text);
}

static bool read_effort(const node *map, effort *e, failure *error) {
    return read_positive(node_find(map, "time_per_case"), &e->time_per_case, error) &&
           read_positive(node_find(map, "time_limit"), &e->time_limit, error) &&
           read_bytes(node_find(map, "memory_limit"), &e->memory_limit, error) &&
           read_positive(node_find(map, "precision"), &e->precision, error) &&
           (e->precision < 1 || node_refuse(node_find(map, "precision"), error,
                                            "is a fraction, such as 0.02 for 2%%")) &&
           node_integer(node_find(map, "repeats"), 1, INT_MAX, &e->repeats, error) &&
           node_integer(node_find(map, "most_repeats"), 1, INT_MAX, &e->most_repeats, error) &&
           node_flag(node_find(map, "pin"), &e->pin, error);
}

// Names, or if `most` is not 0, whole numbers from 1 to that and the NULL-terminated `words`.
static bool read_axis(const node *at, long most, const char *const *words, axis *a,
                      failure *error) {
    a->at = at;
    if (!at) {
        return true;
    }
    bool listed = at->kind == NODE_LIST;
    if (listed && !at->count) {
        return node_refuse(at, error, "the list is empty, so the study would have no case");
    }
    for (int i = 0; i < (listed ? at->count : 1); i++) {
        const node *item = listed ? &at->items[i] : at;
        const char *text = "";
        if (!read_name(item, &text, error)) {
            return false;
        }
        bool is_word = !most;
        for (const char *const *word = words; word && *word; word++) {
            if (strcasecmp(*word, text) == 0) {
                text = *word;
                is_word = true;
            }
        }
        long number = 0;
        if (is_word) {
            string_list_add(&a->values, "%s", text);
        } else if (node_integer(item, 1, most, &number, error)) {
            string_list_add(&a->values, "%ld", number);
        } else {
            return false;
        }
    }
    return true;
}

static bool read_axes(const node *map, study *s, failure *error) {
    static const long most[AXIS_COUNT] = {[AXIS_GRAINS] = INT_MAX,
                                          [AXIS_GRAINS_PER_THREAD] = INT_MAX,
                                          [AXIS_THREADS] = MOST_THREADS,
                                          [AXIS_JOBS] = MOST_THREADS,
                                          [AXIS_RANKS] = INT_MAX};
    static const char *const all_or_max[] = {"all", "max", NULL};
    for (int i = 0; i < AXIS_COUNT; i++) {
        bool of_machine = i == AXIS_THREADS || i == AXIS_JOBS || i == AXIS_RANKS;
        if (!read_axis(node_find(map, axis_names[i]), most[i], of_machine ? all_or_max : NULL,
                       &s->axes[i], error)) {
            return false;
        }
    }
    if (s->axes[AXIS_GRAINS].at && s->axes[AXIS_GRAINS_PER_THREAD].at) {
        return node_refuse(s->axes[AXIS_GRAINS_PER_THREAD].at, error,
                           "give either this or 'grains'");
    }
    return true;
}

static bool check_ranks(const study *s, failure *error) {
    for (const axis *a = &s->axes[AXIS_RANKS]; a <= &s->axes[AXIS_EXCHANGE]; a++) {
        bool one_rank = a->values.count == 1 && strcmp(a->values.items[0], "1") == 0;
        if (a->values.count && !one_rank && !study_takes_whole_steps(s)) {
            return axis_refuse(a, NULL, error, "ranks run whole steps; use 'measure: step'");
        }
    }
    return true;
}

static bool require_map(const node *at, const char *example, failure *error) {
    return !at || at->kind == NODE_MAP ||
           node_refuse(at, error, "must be a map, such as %s", example);
}

static bool read_options(const node *map, study *s, failure *error) {
    if (!require_map(map, "{skin: [0, 0.1]}", error)) {
        return false;
    }
    for (int i = 0; map && i < map->count; i++) {
        if (!read_axis(&map->items[i], 0, NULL, study_add_option(s, map->items[i].key), error)) {
            return false;
        }
    }
    return true;
}

static bool read_published_value(const node *map, study *s, failure *error) {
    static const char *const own[] = {"source", "label",  "quantity", "value",
                                      "build",  "bodies", NULL};
    string_list keys = {0};
    string_list_extend(&keys, own);
    for (int i = 0; i < s->option_count; i++) {
        string_list_add(&keys, "%s", s->options[i].name);
    }
    double number = 0;
    bool valid = check_keys(map, string_list_view(&keys), false, true, error) &&
                 require(map, "source", error) && require(map, "quantity", error) &&
                 require(map, "value", error) &&
                 node_number(node_find(map, "value"), &number, error);
    for (int i = 0; i < AXIS_COUNT; i++) {
        string_list_add(&keys, "%s", axis_names[i]);
    }
    json_t *entry = json_object();
    json_array_append_new(s->published, entry);
    for (int i = 0; valid && i < map->count; i++) {
        const char *key = string_list_spelling(&keys, map->items[i].key);
        const char *text = "";
        valid = read_name(&map->items[i], &text, error);
        bool is_text = strcmp(key, "source") == 0 || strcmp(key, "label") == 0;
        json_object_set_new(entry, key, is_text ? json_text(text) : typed_value(text));
    }
    string_list_free(&keys);
    return valid;
}

static bool read_published(const node *list, study *s, failure *error) {
    if (!list) {
        return true;
    }
    if (list->kind != NODE_LIST) {
        return node_refuse(list, error, "must be a list of maps with source, quantity and value");
    }
    s->published = json_array();
    for (int i = 0; i < list->count; i++) {
        if (!read_published_value(&list->items[i], s, error)) {
            return false;
        }
    }
    return true;
}

static bool read_measure(const node *at, study *s, failure *error) {
    if (!node_text(at, &s->measure, error)) {
        return false;
    }
    string_list names = {0};
    string_list_extend(&names, measures);
    for (const char *const *measure = measures; *measure; measure++) {
        s->measure = strcasecmp(s->measure, *measure) == 0 ? *measure : s->measure;
    }
    if (study_measures_runs(s)) { // which may take hours
        s->effort.repeats = 1;
        s->effort.time_limit = INFINITY;
    }
    bool known = string_list_has(&names, s->measure) ||
                 axis_refuse_name(&(axis){.at = at}, s->measure, "measure", &names, error);
    string_list_free(&names);
    return known;
}

static bool name_is_taken(const campaign *c, const char *name) {
    for (int i = 0; i < c->study_count - 1; i++) {
        if (strcmp(c->studies[i].name, name) == 0) {
            return true;
        }
    }
    return false;
}

// Records and plots tell studies apart by their names.
static bool name_study(const node *at, const campaign *c, study *s, failure *error) {
    const char *name = NULL;
    if (!read_name(at, &name, error)) {
        return false;
    }
    if (name && name_is_taken(c, name)) {
        return node_refuse(at, error, "an earlier study is called '%s' too", name);
    }
    free(s->name);
    s->name = formatted("%s", name ? name : s->measure);
    for (int number = 2; name_is_taken(c, s->name); number++) {
        free(s->name);
        s->name = formatted("%s %d", s->measure, number);
    }
    return true;
}

static bool read_run_keys(const node *map, study *s, failure *error) {
    const node *expect = node_find(map, "expect");
    const node *every = node_find(map, "snapshot_every");
    const node *steps = node_find(map, "steps");
    if (!study_measures_runs(s)) {
        const node *misplaced = expect ? expect : every ? every : steps;
        return !misplaced || node_refuse(misplaced, error, "is only for 'measure: run'");
    }
    if (s->axes[AXIS_JOBS].at) {
        return node_refuse(s->axes[AXIS_JOBS].at, error, "is not for runs; use 'measure: step'");
    }
    if (s->counters.names.count > string_list_has(&s->counters.names, "energy")) {
        return node_refuse(
            map, error, "runs have no counters but energy; ask for the others in a study of steps");
    }
    if (s->profiled) {
        return node_refuse(node_find(map, "profile"), error,
                           "is not for runs; use 'measure: step'");
    }
    s->expected_at = expect;
    return node_integer(steps, 1, INT_MAX, &s->steps, error) &&
           node_integer(every, 1, INT_MAX, &s->snapshot_every, error) &&
           expect_read(expect, &s->expected, error);
}

// A profile's page has a diagnosis, so its evidence is gathered unless `diagnose` says otherwise.
static bool read_profile(const node *at, study *s, failure *error) {
    bool valid = node_flag(at, &s->profiled, error);
    s->model_threads = s->profiled ? USUAL_MODEL_THREADS : 0;
    return valid;
}

static bool read_study(const node *map, campaign *c, failure *error) {
    static const char *const own[] = {
        "name",           "measure",   "options", "note",     "published", "mpirun", "expect",
        "snapshot_every", "originals", "steps",   "overview", "profile",   NULL};
    study *s = campaign_add_study(c, "", "step");
    s->at = map;
    return check_keys(map, own, true, true, error) && require(map, "measure", error) &&
           require(map, "scene", error) && read_measure(node_find(map, "measure"), s, error) &&
           name_study(node_find(map, "name"), c, s, error) &&
           read_effort(c->document, &s->effort, error) && read_effort(map, &s->effort, error) &&
           read_axes(map, s, error) && check_ranks(s, error) &&
           node_text(node_find(map, "mpirun"), &s->mpirun, error) &&
           read_options(node_find(map, "options"), s, error) &&
           counter_request_read(c->document, &s->counters, error) &&
           counter_request_read(map, &s->counters, error) &&
           node_flag(node_find(map, "overview"), &s->in_overview, error) &&
           read_profile(node_find(map, "profile"), s, error) &&
           evidence_request_read(c->document, &s->model_threads, error) &&
           evidence_request_read(map, &s->model_threads, error) &&
           node_text(node_find(map, "note"), &s->note, error) &&
           read_published(node_find(map, "published"), s, error) && read_run_keys(map, s, error) &&
           originals_read(node_find(map, "originals"), s, error);
}

static bool check_label(const node *at, failure *error) {
    bool reserved = strcmp(at->key, "all") == 0 || strcmp(at->key, "default") == 0 ||
                    strcmp(at->key, "none") == 0;
    return !reserved || node_refuse(at, error, "this word has a meaning of its own in a study");
}

// A list of words, or a text that is split at spaces. No shell sees it.
static bool read_words(const node *at, const campaign *c, string_list *words, failure *error) {
    axis written = {0};
    bool valid = read_axis(at, 0, NULL, &written, error);
    for (int i = 0; valid && i < written.values.count; i++) {
        char *rest = written.values.items[i];
        for (char *word; (word = strsep(&rest, at->kind == NODE_LIST ? "" : " \t\n"));) {
            char *whole = !words->count && strchr(word, '/') ? campaign_path(c, word) : NULL;
            if (*word) {
                string_list_add(words, "%s", whole ? whole : word);
            }
            free(whole);
        }
    }
    string_list_free(&written.values);
    return valid && (words->count || node_refuse(at, error, "must not be empty"));
}

static bool read_launcher(const node *at, campaign *c, failure *error) {
    static const char *const keys[] = {"command", "emulated", NULL};
    static const char *const emulators[] = {"qemu-", "valgrind", "sde", "armie", NULL};
    named_launcher *launcher = &c->launchers[c->launcher_count++];
    launcher->label = at->key;
    bool long_form = at->kind == NODE_MAP;
    if (!check_label(at, error) ||
        (long_form && !(node_check_keys(at, keys, error) && require(at, "command", error))) ||
        !read_words(long_form ? node_find(at, "command") : at, c, &launcher->words, error)) {
        return false;
    }
    for (int i = 0; i < launcher->words.count; i++) {
        for (const char *const *emulator = emulators; *emulator; emulator++) {
            const char *program = basename(launcher->words.items[i]);
            launcher->emulated |= strncmp(program, *emulator, strlen(*emulator)) == 0;
        }
    }
    return !long_form || node_flag(node_find(at, "emulated"), &launcher->emulated, error);
}

static bool read_tree(const node *at, campaign *c, failure *error) {
    static const char *const keys[] = {"path", "launcher", "peers", NULL};
    named_tree *tree = &c->trees[c->tree_count++];
    tree->label = at->key;
    bool long_form = at->kind == NODE_MAP;
    const node *launcher = long_form ? node_find(at, "launcher") : NULL;
    const char *path = "";
    const char *label = NULL;
    bool with_peers = true;
    if (!check_label(at, error) ||
        (long_form && !(node_check_keys(at, keys, error) && require(at, "path", error))) ||
        !read_name(long_form ? node_find(at, "path") : at, &path, error) ||
        !read_name(launcher, &label, error) ||
        (long_form && !node_flag(node_find(at, "peers"), &with_peers, error))) {
        return false;
    }
    tree->without_peers = !with_peers;
    tree->folder = campaign_path(c, path);
    tree->launcher = label ? campaign_launcher(c, label) : NULL;
    return !label || tree->launcher ||
           node_refuse(launcher, error, "'%s' is not among the campaign's launchers", label);
}

static bool read_each(const node *parent, bool (*read)(const node *, campaign *, failure *),
                      campaign *c, failure *error) {
    for (int i = 0; parent && i < parent->count; i++) {
        if (!read(&parent->items[i], c, error)) {
            return false;
        }
    }
    return true;
}

static bool read_campaign(const node *root, campaign *c, failure *error) {
    static const char *const own[] = {"name",      "studies", "seed",     "trees",
                                      "launchers", "drivers", "programs", NULL};
    if (!check_keys(root, own, true, false, error) || !require(root, "studies", error)) {
        return false;
    }
    const node *studies = node_find(root, "studies");
    const node *trees = node_find(root, "trees");
    const node *launchers = node_find(root, "launchers");
    const char *name = NULL;
    if (!read_name(node_find(root, "name"), &name, error) ||
        !node_integer(node_find(root, "seed"), 0, INT_MAX, &c->seed, error) ||
        !read_axis(node_find(root, "drivers"), 0, NULL, &c->drivers, error) ||
        !programs_read(node_find(root, "programs"), &c->programs, error) ||
        !require_map(trees, "{clang: ../build-clang}", error) ||
        !require_map(launchers, "{interleaved: numactl --interleave=all}", error)) {
        return false;
    }
    if (studies->kind != NODE_LIST || !studies->count) {
        return node_refuse(studies, error, "must be a list of one study or more");
    }
    if (name) {
        free(c->name);
        c->name = formatted("%s", name);
    }
    c->trees = allocated(calloc(trees ? (size_t)trees->count + 1 : 1, sizeof *c->trees));
    c->launchers =
        allocated(calloc(launchers ? (size_t)launchers->count + 1 : 1, sizeof *c->launchers));
    return read_each(launchers, read_launcher, c, error) && read_each(trees, read_tree, c, error) &&
           read_each(studies, read_study, c, error);
}

static campaign *read_file(const char *path, failure *error) {
    node *root = document_read(path, error);
    if (!root) {
        error->kind = FAILURE_INPUT;
        return NULL;
    }
    char *folder = folder_of(path);
    campaign *c = campaign_new(basename(path), folder);
    free(folder);
    char *extension = strrchr(c->name, '.');
    if (extension && extension != c->name) {
        *extension = 0;
    }
    c->document = root;
    if (!read_campaign(root, c, error)) {
        campaign_free(c);
        return NULL;
    }
    return c;
}

campaign *campaign_read(const char *path, failure *error) {
    char *file = campaign_locate(path, error);
    campaign *c = file ? read_file(file, error) : NULL;
    free(file);
    return c;
}
