#include "harness/report/data/axes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// A new axis of the records needs a line here, and a name in results.h.
static const axis fixed_axes[FIRST_OPTION_AXIS] = {
    [AXIS_BACKEND] = {"backend", "Back end", .role = ROLE_VARIANT},
    [AXIS_BROADPHASE] = {"broadphase", "Broadphase", .role = ROLE_VARIANT},
    [AXIS_OVERLAP] = {"overlap", "Overlap", .role = ROLE_VARIANT},
    [AXIS_SUMMATION] = {"summation", "Summation", .role = ROLE_VARIANT},
    [AXIS_INTEGRATOR] = {"integrator", "Integrator", .role = ROLE_VARIANT},
    [AXIS_DECOMPOSITION] = {"decomposition", "Decomposition", .role = ROLE_VARIANT},
    [AXIS_EXCHANGE] = {"exchange", "Exchange", .role = ROLE_VARIANT},
    [AXIS_MEASURE] = {"measure", "Measure", .role = ROLE_PROBLEM},
    [AXIS_SCENE] = {"scene", "Scene", .role = ROLE_PROBLEM},
    [AXIS_SCENE_VERSION] = {"scene_hash", "Scene version", "scene", .role = ROLE_PROBLEM},
    [AXIS_SHAPE] = {"shape", "Shape", .role = ROLE_PROBLEM},
    [AXIS_LAW] = {"law", "Law", .role = ROLE_PROBLEM},
    [AXIS_GRAINS] = {"grains", "Grains", .noun = "grain", .role = ROLE_SIZE},
    [AXIS_JOBS] = {"jobs", "Jobs", .noun = "job", .role = ROLE_WORKERS},
    [AXIS_RANKS] = {"ranks", "Ranks", .noun = "rank", .role = ROLE_WORKERS},
    [AXIS_THREADS] = {"threads", "Threads", .noun = "thread", .role = ROLE_WORKERS},
    [AXIS_BUILD] = {"build", "Build", .role = ROLE_PLATFORM},
    [AXIS_TREE] = {"tree", "Tree", .role = ROLE_PLATFORM},
    [AXIS_LAUNCHER] = {"launcher", "Launcher", "under", .role = ROLE_PLATFORM},
    [AXIS_FOLDER] = {"folder", "Folder", "from", .role = ROLE_PLATFORM},
    [AXIS_BINARY] = {"binary_hash", "Binary", "binary", .role = ROLE_PLATFORM},
    [AXIS_MACHINE] = {"machine", "Machine", .role = ROLE_MACHINE},
};

const char *value_text(pool *memory, const json_t *value) {
    if (json_is_string(value)) {
        return json_string_value(value);
    }
    if (json_is_number(value)) {
        return pool_text(memory, "%.15g", json_number_value(value));
    }
    if (!value || json_is_null(value)) {
        return NULL;
    }
    char *line = json_dumps(value, JSON_ENCODE_ANY | JSON_COMPACT);
    const char *text = pool_text(memory, "%s", line ? line : "");
    free(line);
    return text;
}

static const char *machine_field(const record *of, const char *key) {
    return json_get_text(json_object_get(of->json, "machine"), key, "unknown");
}

// The object under a key, which is made if it is missing.
static json_t *member(json_t *object, const char *key) {
    if (!json_object_get(object, key)) {
        json_object_set_new_nocheck(object, key, json_object());
    }
    return json_object_get(object, key);
}

static const char *name_nodes(results *stored, json_t *hosts, const char *folder) {
    const char *first = "";
    const char *all = "";
    for (void *at = json_object_iter(hosts); at; at = json_object_iter_next(hosts, at)) {
        const char *host = json_object_iter_key(at);
        all = pool_join(&stored->memory, all, ", ", host);
        if (!*first || strverscmp(host, first) < 0) {
            first = host;
        }
    }
    if (json_object_size(hosts) == 1) {
        return pool_text(&stored->memory, "%s", first);
    }
    APPEND(&stored->memory, stored->notices,
           pool_text(&stored->memory,
                     "%s was measured on several hosts with one CPU model, which are treated as "
                     "one machine: %s.",
                     folder, all));
    return pool_text(&stored->memory, "%s and %zu more", first, json_object_size(hosts) - 1);
}

// A job array spreads one campaign over like nodes, so within a folder the CPU tells the machine.
// One name with two CPUs is two machines.
static void name_machines(results *stored) {
    json_t *hosts = json_object();
    json_t *names = json_object();
    json_t *cpus = json_object();
    for (size_t i = 0; i < stored->all.count; i++) {
        const record *one = stored->all.at[i];
        member(member(member(hosts, one->folder), machine_field(one, "cpu")),
               machine_field(one, "name"));
    }
    for (size_t i = 0; i < stored->all.count; i++) {
        record *one = stored->all.at[i];
        const char *cpu = machine_field(one, "cpu");
        json_t *named = member(names, one->folder);
        if (!json_object_get(named, cpu)) {
            json_t *nodes = member(member(hosts, one->folder), cpu);
            json_object_set_new(named, cpu, json_text(name_nodes(stored, nodes, one->source)));
        }
        one->machine = pool_text(&stored->memory, "%s", json_get_text(named, cpu, ""));
        member(member(cpus, one->machine), cpu);
    }
    for (size_t i = 0; i < stored->all.count; i++) {
        record *one = stored->all.at[i];
        if (json_object_size(member(cpus, one->machine)) > 1) {
            one->machine =
                pool_text(&stored->memory, "%s (%s)", one->machine, machine_field(one, "cpu"));
        }
    }
    json_decref(hosts);
    json_decref(names);
    json_decref(cpus);
}

static int by_key(const void *left, const void *right) {
    return strcmp(((const axis *)left)->key, ((const axis *)right)->key);
}

static void list_axes(results *stored) {
    for (size_t i = 0; i < FIRST_OPTION_AXIS; i++) {
        APPEND(&stored->memory, stored->axes, fixed_axes[i]);
    }
    json_t *seen = json_object();
    for (size_t i = 0; i < stored->all.count; i++) {
        json_t *options = json_object_get(stored->all.at[i]->json, "options");
        for (void *at = json_object_iter(options); at; at = json_object_iter_next(options, at)) {
            const char *key = json_object_iter_key(at);
            if (json_object_get(seen, key)) {
                continue;
            }
            member(seen, key);
            APPEND(&stored->memory, stored->axes, (axis){key, key, key, .role = ROLE_TUNING});
        }
    }
    json_decref(seen);
    qsort(stored->axes.at + FIRST_OPTION_AXIS, stored->axes.count - FIRST_OPTION_AXIS, sizeof(axis),
          by_key);
}

static axis_level level_of(results *stored, const record *of, size_t index) {
    if (index == AXIS_MACHINE || index == AXIS_FOLDER) {
        return (axis_level){index == AXIS_MACHINE ? of->machine : of->source, NAN};
    }
    const json_t *holder =
        index < FIRST_OPTION_AXIS ? of->json : json_object_get(of->json, "options");
    const json_t *value = json_object_get(holder, stored->axes.at[index].key);
    if (index == AXIS_GRAINS && !json_is_number(value)) {
        value = json_object_get(holder, "bodies");
    }

    // A peer that is a whole program uses none of our variants.
    const char *measure = json_get_text(of->json, "measure", "");
    bool program = of->peer && (strcmp(measure, "step") == 0 || strcmp(measure, "run") == 0);
    if (program && index != AXIS_BACKEND && stored->axes.at[index].role == ROLE_VARIANT) {
        value = NULL;
    }
    return (axis_level){value_text(&stored->memory, value),
                        json_is_number(value) ? json_number_value(value) : NAN};
}

// Numbers by value and text by name, so that a report ignores the order in which cases finished.
// The scalar build comes first, since the others are measured against it.
static int by_level(const void *left, const void *right) {
    const axis_level *a = left;
    const axis_level *b = right;
    if (isnan(a->number) != isnan(b->number)) {
        return isnan(a->number) ? 1 : -1;
    }
    if (!isnan(a->number)) {
        return (a->number > b->number) - (a->number < b->number);
    }
    int scalar = (strncmp(b->text, "scalar", 6) == 0) - (strncmp(a->text, "scalar", 6) == 0);
    return scalar ? scalar : strverscmp(a->text, b->text);
}

static void place_on_axis(results *stored, size_t index) {
    axis *along = &stored->axes.at[index];
    const char **texts = pool_take(&stored->memory, stored->all.count, sizeof *texts);
    json_t *places = json_object();
    APPEND(&stored->memory, along->levels, (axis_level){"", NAN});
    for (size_t i = 0; i < stored->all.count; i++) {
        axis_level level = level_of(stored, stored->all.at[i], index);
        texts[i] = level.text;
        if (level.text && !json_object_get(places, level.text)) {
            member(places, level.text);
            APPEND(&stored->memory, along->levels, level);
        }
    }
    qsort(along->levels.at + 1, along->levels.count - 1, sizeof(axis_level), by_level);
    for (size_t i = 1; i < along->levels.count; i++) {
        json_object_set_new_nocheck(places, along->levels.at[i].text, json_integer((long)i));
    }
    for (size_t i = 0; i < stored->all.count; i++) {
        stored->all.at[i]->levels[index] =
            texts[i] ? (int)json_get_integer(places, texts[i], 0) : 0;
    }
    json_decref(places);

    // Enough of a hash to tell two apart.
    if (index == AXIS_SCENE_VERSION || index == AXIS_BINARY) {
        for (size_t i = 1; i < along->levels.count; i++) {
            along->levels.at[i].text = pool_text(&stored->memory, "%.8s", along->levels.at[i].text);
        }
    }
}

void axes_find(results *stored) {
    name_machines(stored);
    list_axes(stored);
    for (size_t i = 0; i < stored->all.count; i++) {
        stored->all.at[i]->levels = pool_take(&stored->memory, stored->axes.count, sizeof(int));
    }
    for (size_t index = 0; index < stored->axes.count; index++) {
        place_on_axis(stored, index);
    }
}
