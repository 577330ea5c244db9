#include "harness/run/campaign.h"

#include "support/files.h"
#include "support/flags.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *const axis_names[AXIS_COUNT] = {
    [AXIS_BROADPHASE] = "broadphase",
    [AXIS_OVERLAP] = "overlap",
    [AXIS_SUMMATION] = "summation",
    [AXIS_INTEGRATOR] = "integrator",
    [AXIS_LAW] = "law",
    [AXIS_BACKEND] = "backend",
    [AXIS_SCENE] = "scene",
    [AXIS_SHAPE] = "shape",
    [AXIS_GRAINS] = "grains",
    [AXIS_GRAINS_PER_THREAD] = "grains_per_thread",
    [AXIS_THREADS] = "threads",
    [AXIS_JOBS] = "jobs",
    [AXIS_RANKS] = "ranks",
    [AXIS_DECOMPOSITION] = "decomposition",
    [AXIS_EXCHANGE] = "exchange",
    [AXIS_BUILDS] = "builds",
    [AXIS_TREE] = "tree",
    [AXIS_LAUNCHER] = "launcher",
};

campaign *campaign_new(const char *name, const char *folder) {
    campaign *c = allocated(calloc(1, sizeof *c));
    char *whole = realpath(folder, NULL);
    c->name = formatted("%s", name);
    c->folder = whole ? whole : formatted("%s", folder);
    c->seed = 1;
    return c;
}

study *campaign_add_study(campaign *c, const char *name, const char *measure) {
    c->studies = allocated(realloc(c->studies, (size_t)(c->study_count + 1) * sizeof(study)));
    study *s = &c->studies[c->study_count++];
    *s = (study){.name = formatted("%s", name),
                 .measure = measure,
                 .options = allocated(calloc(1, sizeof(axis))),
                 .effort = {.time_per_case = 1, .precision = 0.02, .repeats = 3, .pin = true}};
    for (int i = 0; i < AXIS_COUNT; i++) {
        s->axes[i].name = axis_names[i];
    }
    return s;
}

bool study_measures_runs(const study *s) {
    return strcmp(s->measure, "run") == 0;
}

bool study_takes_whole_steps(const study *s) {
    return strcmp(s->measure, "step") == 0 || study_measures_runs(s);
}

axis *study_add_option(study *s, const char *name) {
    s->options = allocated(realloc(s->options, (size_t)(s->option_count + 1) * sizeof(axis)));
    s->options[s->option_count] = (axis){.name = name};
    return &s->options[s->option_count++];
}

static void study_free(study *s) {
    for (int i = 0; i < AXIS_COUNT; i++) {
        string_list_free(&s->axes[i].values);
    }
    for (int i = 0; i < s->option_count; i++) {
        string_list_free(&s->options[i].values);
    }
    counter_request_free(&s->counters);
    json_decref(s->published);
    json_decref(s->expected);
    json_decref(s->original_files);
    free(s->longer_note);
    free(s->options);
    free(s->name);
}

bool campaign_keep_studies(campaign *c, const string_list *names, failure *error) {
    string_list known = {0};
    for (int i = 0; i < c->study_count; i++) {
        string_list_add(&known, "%s", c->studies[i].name);
    }
    bool valid = true;
    for (int i = 0; valid && i < names->count; i++) {
        if (!string_list_has(&known, names->items[i])) {
            char *hint = name_hint(names->items[i], string_list_view(&known));
            valid =
                refuse(error, "--study: %s has no study '%s'%s", c->name, names->items[i], hint);
            free(hint);
        }
    }
    string_list_free(&known);
    if (!valid || !names->count) {
        return valid;
    }
    int kept = 0;
    for (int i = 0; i < c->study_count; i++) {
        if (string_list_has(names, c->studies[i].name)) {
            c->studies[kept++] = c->studies[i];
        } else {
            study_free(&c->studies[i]);
        }
    }
    c->study_count = kept;
    return true;
}

bool campaign_move_tree(campaign *c, const char *setting, failure *error) {
    size_t length = strcspn(setting, "=");
    for (named_tree *tree = c->trees; setting[length] && tree < c->trees + c->tree_count; tree++) {
        if (strlen(tree->label) == length && strncmp(tree->label, setting, length) == 0) {
            free(tree->folder);
            tree->folder = realpath(setting + length + 1, NULL);
            return tree->folder ||
                   refuse(error, "--tree: %s: %s", setting + length + 1, strerror(errno));
        }
    }
    return refuse(error, "--tree: '%s' is not LABEL=FOLDER, with a label among the trees of %s",
                  setting, c->name);
}

void campaign_free(campaign *c) {
    if (!c) {
        return;
    }
    for (int i = 0; i < c->study_count; i++) {
        study_free(&c->studies[i]);
    }
    for (int i = 0; i < c->tree_count; i++) {
        free(c->trees[i].folder);
    }
    for (int i = 0; i < c->launcher_count; i++) {
        string_list_free(&c->launchers[i].words);
    }
    if (c->document) {
        document_free(c->document);
    }
    string_list_free(&c->drivers.values);
    programs_free(&c->programs);
    free(c->studies);
    free(c->trees);
    free(c->launchers);
    free(c->folder);
    free(c->name);
    free(c);
}

char *campaign_default_folder(const campaign *c) {
    // Whatever the name, the folder is a visible one directly in results/.
    char *folder = formatted("results/%s", c->name);
    char *name = strchr(folder, '/') + 1;
    for (char *letter = name; *letter; letter++) {
        if (*letter == '/' || (*letter == '.' && letter == name)) {
            *letter = '_';
        }
    }
    return folder;
}

const named_tree *campaign_tree(const campaign *c, const char *label) {
    for (int i = 0; i < c->tree_count; i++) {
        if (strcmp(c->trees[i].label, label) == 0) {
            return &c->trees[i];
        }
    }
    return NULL;
}

const named_launcher *campaign_launcher(const campaign *c, const char *label) {
    for (int i = 0; i < c->launcher_count; i++) {
        if (strcmp(c->launchers[i].label, label) == 0) {
            return &c->launchers[i];
        }
    }
    return NULL;
}

char *campaign_path(const campaign *c, const char *path) {
    return *path == '/' ? formatted("%s", path) : formatted("%s/%s", c->folder, path);
}

bool axis_refuse(const axis *a, const char *value, failure *error, const char *format, ...) {
    char message[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (!a->at) {
        return refuse(error, "%s", message);
    }
    const node *at = a->at;
    for (int i = 0; value && a->at->kind == NODE_LIST && i < a->at->count; i++) {
        if (strcasecmp(a->at->items[i].text, value) == 0) {
            at = &a->at->items[i];
        }
    }
    return node_refuse(at, error, "%s", message);
}

bool axis_refuse_name(const axis *a, const char *value, const char *kind, const string_list *names,
                      failure *error) {
    char *hint = name_hint(value, string_list_view(names));
    axis_refuse(a, value, error, "there is no %s '%s'%s", kind, value, hint);
    free(hint);
    return false;
}

json_t *typed_value(const char *text) {
    char *end = NULL;
    double number = strtod(text, &end);
    if (end == text || *end || !isfinite(number)) {
        return json_text(text);
    }
    if (number == floor(number) && fabs(number) <= 0x1p53) {
        return json_integer((json_int_t)number);
    }
    // A long seed would lose digits as a double.
    return text[strspn(text, "0123456789")] ? json_real(number) : json_text(text);
}
