#include "harness/report/data/results.h"

#include "support/files.h"
#include "support/text.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SCHEMA = 1 };

// The raw passes are most of a line's bytes, and a report never reads them. Quotes inside a string
// are escaped, so this text can only be a key.
static void empty_passes(char *line) {
    static const char key[] = "\"passes\":";
    char *start = strstr(line, key);
    if (!start) {
        return;
    }
    start += strlen(key);
    start += strspn(start, " ");
    char *end = start + strspn(start, "0123456789.eE+-,[] ");
    while (end > start && end[-1] != ']') {
        end--;
    }
    if (*start == '[' && end > start + 1) {
        memmove(start + 1, end - 1, strlen(end - 1) + 1);
    }
}

static estimate time_of(const json_t *json) {
    const json_t *time = json_object_get(json, "seconds_per_step");
    estimate stored = {json_get_number(time, "median", NAN), json_get_number(time, "low", NAN),
                       json_get_number(time, "high", NAN)};
    bool sound = stored.low > 0 && stored.low <= stored.value && stored.value <= stored.high;
    return sound ? stored : estimate_bare(stored.value);
}

static record record_of(json_t *json, const char *folder) {
    bool ok = strcmp(json_get_text(json, "status", ""), "ok") == 0;
    // Bodies may come and go in a whole run.
    double bodies =
        json_get_number(json, json_object_get(json, "mean_bodies") ? "mean_bodies" : "bodies", NAN);
    const char *shape = json_get_text(json, "shape", "");
    const char *used_shape = json_get_text(json, "used_shape", shape);
    return (record){
        .json = json,
        .folder = folder,
        .stand_in = strcmp(used_shape, shape) != 0 ? used_shape : NULL,
        .ok = ok,
        .peer = json_get_flag(json, "peer"),
        .approximate = json_get_flag(json, "approximate"),
        .emulated = json_get_flag(json, "emulated"),
        .baseline = json_get_flag(json, "baseline"),
        .bodies = bodies,
        .grains = json_get_number(json, "grains", bodies),
        .workers = json_get_number(json, "threads", 1) * json_get_number(json, "ranks", 1),
        .time = ok ? time_of(json) : estimate_bare(NAN),
    };
}

static bool check_record(const record *read, const char *path, long line, failure *error) {
    static const char *const required[] = {"case", "study", "status"};
    long schema = json_get_integer(read->json, "schema", 0);
    if (schema > SCHEMA) {
        return refuse(error, "%s:%ld: schema: %ld is from a newer dembench; this one reads %d",
                      path, line, schema, SCHEMA);
    }
    if (schema != SCHEMA) {
        return refuse(error, "%s:%ld: schema: missing, so this is not a record", path, line);
    }
    for (size_t i = 0; i < sizeof required / sizeof *required; i++) {
        if (!json_get_text(read->json, required[i], NULL)) {
            return refuse(error, "%s:%ld: %s: missing, or not text", path, line, required[i]);
        }
    }
    if (read->ok && !(read->time.value > 0)) {
        return refuse(error, "%s:%ld: seconds_per_step: an ok case needs a median above 0", path,
                      line);
    }
    return true;
}

// `places` maps each case of this folder to its index in `all`.
static void keep_record(results *stored, json_t *places, record read) {
    const json_t *machine = json_object_get(read.json, "machine");
    const char *key = pool_text(&stored->memory, "%s\n%s", json_get_text(read.json, "case", ""),
                                json_get_text(machine, "cpu", ""));
    long place = json_get_integer(places, key, -1);
    if (place < 0) {
        place = (long)stored->all.count;
        json_object_set_new(places, key, json_integer(place));
        APPEND(&stored->memory, stored->all, pool_take(&stored->memory, 1, sizeof(record)));
    }
    *stored->all.at[place] = read;
}

static bool read_line(results *stored, json_t *places, const char *folder, const char *path,
                      long number, char *line, failure *error) {
    line += text_mark_length(line, strlen(line));
    if (line[strspn(line, " \t\r\n")] == '\0') {
        return true;
    }
    bool finished = strchr(line, '\n') != NULL;
    if (!stored->with_passes) {
        empty_passes(line);
    }
    json_error_t syntax;
    json_t *json = json_loads(line, 0, &syntax);
    if (!json && finished) {
        return refuse(error, "%s:%ld: not JSON: %s", path, number, syntax.text);
    }
    if (!json) {
        APPEND(&stored->memory, stored->notices,
               pool_text(&stored->memory, "Line %ld of %s/results.jsonl is torn, and was left out.",
                         number, basename(folder)));
        return true;
    }
    json_array_append_new(stored->lines, json);
    record read = record_of(json, folder);
    if (!check_record(&read, path, number, error)) {
        return false;
    }
    keep_record(stored, places, read);
    return true;
}

static bool read_folder(results *stored, const char *folder, failure *error) {
    const char *path = pool_text(&stored->memory, "%s/results.jsonl", folder);
    FILE *file = fopen(path, "re");
    if (!file) {
        return refuse(error, "%s: %s. Name a folder that dembench run wrote", path,
                      strerror(errno));
    }
    json_t *places = json_object();
    char *line = NULL;
    size_t capacity = 0;
    bool ok = true;
    ssize_t length = 0;
    for (long number = 1; ok && (length = getline(&line, &capacity, file)) >= 0; number++) {
        ok = text_check_narrow(path, line, (size_t)length, error) &&
             read_line(stored, places, folder, path, number, line, error);
    }
    if (ok && ferror(file)) {
        ok = refuse(error, "%s: %s", path, strerror(errno));
    }
    if (ok && json_object_size(places) == 0) {
        ok = refuse(error, "%s: holds no record", path);
    }
    free(line);
    json_decref(places);
    fclose(file);
    return ok;
}

// Users name the file as often as its folder, and shells add a slash.
static const char *folder_named(pool *memory, const char *path) {
    char *folder = pool_text(memory, "%s", path);
    if (strcmp(basename(folder), "results.jsonl") == 0) {
        *strstr(basename(folder), "results.jsonl") = '\0';
    }
    for (size_t end = strlen(folder); end > 1 && folder[end - 1] == '/'; end--) {
        folder[end - 1] = '\0';
    }
    return *folder ? folder : ".";
}

// Without the parents that all folders share, which say nothing to a report's reader.
static void name_sources(results *stored) {
    const char *first = stored->folders.at[0];
    size_t shared = (size_t)(basename(first) - first);
    for (size_t i = 1; i < stored->folders.count; i++) {
        while (shared &&
               (first[shared - 1] != '/' || strncmp(first, stored->folders.at[i], shared) != 0)) {
            shared--;
        }
    }
    for (size_t i = 0; i < stored->all.count; i++) {
        stored->all.at[i]->source = stored->all.at[i]->folder + shared;
    }
}

bool results_read(results *stored, const char *const *folders, size_t count, failure *error) {
    stored->lines = json_array();
    for (size_t i = 0; i < count; i++) {
        const char *folder = folder_named(&stored->memory, folders[i]);
        bool repeated = false;
        for (size_t j = 0; j < stored->folders.count; j++) {
            repeated |= strcmp(stored->folders.at[j], folder) == 0;
        }
        if (repeated) {
            continue;
        }
        APPEND(&stored->memory, stored->folders, folder);
        if (!read_folder(stored, folder, error)) {
            return false;
        }
    }
    name_sources(stored);
    results_arrange(stored);
    return true;
}

void results_free(results *stored) {
    json_decref(stored->lines);
    pool_free(&stored->memory);
}
