// What is different in a case whose back end is one of the campaign's `programs`.
#include "harness/run/case_builder.h"

#include "harness/run/record.h"

#include <math.h>
#include <strings.h>
#include <unistd.h>

const user_program *builder_program(const case_builder *d) {
    return program_of(&d->pl->plan->campaign->programs, d->variants[AXIS_BACKEND]);
}

bool check_program_names(plan *p, failure *error) {
    const program_list *programs = &p->campaign->programs;
    for (int i = 0; i < programs->count; i++) {
        const node *at = programs->items[i].at;
        const json_t *first = tree_variant(plan_tree(p, NULL, NULL), "backend", at->key, NULL);
        if (!*at->key || strcasecmp(at->key, "all") == 0 || !program_of(programs, first)) {
            return node_refuse(at, error, "'%s' has a meaning of its own as a back end", at->key);
        }
    }
    return true;
}

void narrow_to_program(case_builder *d) {
    string_list named = program_placeholders(builder_program(d));
    d->ranks = string_list_has(&named, "ranks") ? d->ranks : 1;
    const json_t *step = tree_variant(d->pl->catalogue, "backend", "cpu", NULL);
    json_t *options = json_object_get(d->point, "options");
    const char *name = NULL;
    json_t *value = NULL;
    void *next = NULL;
    json_object_foreach_safe(options, next, name, value) {
        if (!string_list_has(&named, name) && !option_changes_scene(step, name)) {
            json_object_del(options, name);
        }
    }
    string_list_free(&named);
}

// A run is timed for each of the scene's steps, whichever steps the program takes.
static long steps_of(const case_builder *d) {
    double in_scene =
        json_get_number(d->facts, "duration", 0) / json_get_number(d->facts, "dt", INFINITY);
    return measures(d, "run") ? lround(fmax(in_scene, 1)) : builder_program(d)->steps;
}

// The text of each placeholder.
static json_t *values_of(const case_builder *d) {
    char *scene = scene_argument(d->pl, d->point);
    json_t *values = json_pack(
        "{so so so so so so so}", "steps", json_formatted("%ld", steps_of(d)), "threads",
        json_formatted("%ld", d->threads), "ranks", json_formatted("%ld", d->ranks), "grains",
        json_formatted("%ld", json_get_integer(d->facts, "grains", 0)), "scene",
        json_string_nocheck(scene), "shape", json_text(json_get_text(d->facts, "shape", "")), "law",
        json_text(variant_name(d, AXIS_LAW)));
    free(scene);
    json_t *options = json_object_get(d->point, "options");
    json_object_update_missing(values, options);
    if (!measures(d, "run") && variant_option(d->variants[AXIS_BACKEND], "steps")) {
        json_object_set(values, "steps", json_object_get(options, "steps"));
    }
    return values;
}

static char *find_in_path(const char *name) {
    const char *folders = getenv("PATH");
    for (const char *rest = folders ? folders : "/bin:/usr/bin"; *rest;) {
        size_t length = strcspn(rest, ":");
        char *path = formatted("%.*s/%s", (int)length, rest, name);
        if (*rest == '/' && file_is_plain(path) && access(path, X_OK) == 0) {
            return path;
        }
        free(path);
        rest += length + (rest[length] == ':');
    }
    return NULL;
}

// The file that a command's first word stands for, as a new string, or NULL.
static char *find_executable(const case_builder *d, const char *word) {
    char *path =
        strchr(word, '/') ? campaign_path(d->pl->plan->campaign, word) : find_in_path(word);
    if (path && !file_exists(path)) {
        free(path);
        return NULL;
    }
    return path;
}

static bool check_placeholders(const case_builder *d, const json_t *values, failure *error) {
    const user_program *program = builder_program(d);
    string_list names = program_placeholders(program);
    bool valid = true;
    for (int i = 0; valid && i < names.count; i++) {
        const char *name = names.items[i];
        valid = json_object_get(values, name) ||
                node_refuse(node_find(program->at, "command"), error,
                            "{%s} is not {threads}, {ranks}, {grains}, {scene}, {shape}, {law}, "
                            "{steps} or an option of the study '%s'; for the text itself, write "
                            "{{%s}}",
                            name, d->pl->study->name, name);
    }
    string_list_free(&names);
    return valid;
}

static bool check_steps(const case_builder *d, const char *steps, failure *error) {
    const study *s = d->pl->study;
    bool whole = !steps[strspn(steps, "0123456789")] && strtol(steps, NULL, 10) > 0;
    for (const axis *option = s->options; option < s->options + s->option_count; option++) {
        if (!whole && strcmp(option->name, "steps") == 0) {
            return axis_refuse(option, steps, error, "'%s' is not a whole number above 0", steps);
        }
    }
    return true;
}

static bool check_inputs(const case_builder *d, const json_t *values, failure *error) {
    const user_program *program = builder_program(d);
    bool valid = true;
    for (int i = 0; valid && i < program->inputs.count; i++) {
        char *file = fill_placeholders(program->inputs.items[i], values);
        char *path = campaign_path(d->pl->plan->campaign, file);
        valid = file_is_plain(path) ||
                node_refuse(node_find(program->at, "inputs"), error, "there is no file %s", path);
        free(path);
        free(file);
    }
    return valid;
}

bool check_program(case_builder *d, failure *error) {
    const user_program *program = builder_program(d);
    if (!study_takes_whole_steps(d->pl->study)) {
        return axis_refuse(&d->pl->study->axes[AXIS_BACKEND], program->at->key, error,
                           "a program gives a time per step; use 'measure: step' or 'run'");
    }
    if (d->pl->study->expected && !program->probes) {
        return node_refuse(program->at, error,
                           "the study '%s' has 'expect', so name the table that this program "
                           "writes under 'probes'",
                           d->pl->study->name);
    }
    json_t *values = values_of(d);
    char *first = fill_placeholders(program->words.items[0], values);
    char *path = find_executable(d, first);
    if (!path) {
        fail(&d->absence, "the program %s is not %s", first,
             strchr(first, '/') ? "there; its path is relative to the campaign"
                                : "in PATH; one beside the campaign needs ./ before its name");
    }
    bool valid = check_placeholders(d, values, error) &&
                 check_steps(d, json_get_text(values, "steps", ""), error) &&
                 (!path || check_inputs(d, values, error));
    free(path);
    free(first);
    json_decref(values);
    return valid;
}

// Takes over the path.
static void watch_file(const user_program *program, const char *word, char *path, bench_case *c) {
    char *name = formatted("program %s: %s", program->at->key, word);
    json_object_set_new_nocheck(c->binaries, name, json_string_nocheck(path));
    free(name);
    free(path);
}

// A later word that is an executable counts too, as after mpirun. Any other file may be an output.
static void add_words(const case_builder *d, const json_t *values, bench_case *c) {
    const user_program *program = builder_program(d);
    for (int i = 0; i < program->words.count; i++) {
        char *word = fill_placeholders(program->words.items[i], values);
        char *path = i ? campaign_path(d->pl->plan->campaign, word) : find_executable(d, word);
        string_list_add(&c->command, "--word=%s", word);
        if (path && (i == 0 || (file_is_plain(path) && access(path, X_OK) == 0))) {
            watch_file(program, word, path, c);
        } else {
            free(path);
        }
        free(word);
    }
    for (int i = 0; i < program->inputs.count; i++) {
        char *file = fill_placeholders(program->inputs.items[i], values);
        watch_file(program, file, campaign_path(d->pl->plan->campaign, file), c);
        free(file);
    }
}

// The entry in the campaign, which is an input as the executable is.
static void note_definition(const user_program *program, json_t *record) {
    json_t *words = json_array();
    for (int i = 0; i < program->words.count; i++) {
        json_array_append_new(words, json_text(program->words.items[i]));
    }
    json_t *entry = json_pack("{so so sI}", "command", words, "seconds",
                              json_text(program->pattern), "steps", (json_int_t)program->steps);
    if (program->probes) {
        json_object_set_new(entry, "probes", json_text(program->probes));
    }
    char *line = json_line(entry);
    char *name = formatted("program %s", program->at->key);
    json_object_set_new(json_object_get(record, "inputs"), name, short_hash(line, strlen(line)));
    json_object_set_new(record, "program", entry);
    free(name);
    free(line);
}

void write_program_command(const case_builder *d, bench_case *c) {
    const user_program *program = builder_program(d);
    json_t *values = values_of(d);
    add_words(d, values, c);
    string_list_add(&c->command, "--folder=%s", d->pl->plan->campaign->folder);
    if (program->pattern) {
        string_list_add(&c->command, "--pattern=%s", program->pattern);
    }
    string_list_add(&c->command, "--steps=%s", json_get_text(values, "steps", ""));
    if (measures(d, "run") && program->probes) {
        string_list_add(&c->command, "--probes=%s", program->probes);
    }
    string_list_add(&c->command, "--threads=%ld", d->threads);
    string_list_add(&c->command, "--ranks=%ld", d->ranks);
    json_decref(values);

    note_definition(program, c->record);
    if (measures(d, "run")) {
        double dt = json_get_number(d->facts, "duration", 0) / (double)steps_of(d);
        json_object_set_new(c->record, "dt", json_finite(dt));
    }
    json_object_set_new(c->record, "verified", json_false());
    record_add_warning(c->record,
                       "A user's program is not verified: nothing%s checks its results, or that it "
                       "ran this scene.",
                       d->pl->study->expected ? " but `expect`" : "");
    if (d->pl->study->counters.names.count) {
        record_add_warning(c->record, "A program's counters are of its whole process, set-up "
                                      "included, divided by its steps.");
    }
}
