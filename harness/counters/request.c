#include "harness/counters/request.h"

#include "support/counter_names.h"

#include <string.h>

enum { USUAL_REPEATS = 3, MOST_REPEATS = 1000, FIRST_PORTABLE_COUNTERS = 10 };

const char *const counter_request_keys[] = {"counters",          "counter_backend",
                                            "simulate_counters", "counter_repeats",
                                            "rerun_for_stages",  NULL};

static bool read_name(const node *at, string_list *names, failure *error) {
    const char *name = NULL;
    if (!node_text(at, &name, error)) {
        return false;
    }
    const char *const *family = strcmp(name, "all") == 0        ? portable_counters
                                : strcmp(name, "top-down") == 0 ? top_down_counters
                                                                : NULL;
    if (family) {
        for (; *family; family++) {
            string_list_include(names, *family);
        }
        return true;
    }
    failure why;
    if (!counter_check_name(name, &why)) {
        return node_refuse(at, error, "%s", why.message);
    }
    string_list_include(names, name);
    return true;
}

static bool read_names(const node *at, string_list *names, failure *error) {
    if (!at) {
        return true;
    }
    string_list_free(names);
    if (at->kind != NODE_LIST) {
        return read_name(at, names, error);
    }
    for (int i = 0; i < at->count; i++) {
        if (!read_name(&at->items[i], names, error)) {
            return false;
        }
    }
    return true;
}

static bool read_backend(const node *at, const char **backend, failure *error) {
    if (!at) {
        return true;
    }
    const char *name = NULL;
    if (!node_text(at, &name, error)) {
        return false;
    }
    failure why;
    if (strcmp(name, "best") != 0 && !counter_check_backend(name, &why)) {
        return node_refuse(at, error, "%s, or best", why.message);
    }
    // The request outlives the document.
    *backend = NULL;
    for (const char *const *known = counter_backends; *known; known++) {
        if (strcmp(name, *known) == 0) {
            *backend = *known;
        }
    }
    return true;
}

bool counter_request_read(const node *map, counter_request *request, failure *error) {
    request->repeats = request->repeats ? request->repeats : USUAL_REPEATS;
    return read_names(node_find(map, "counters"), &request->names, error) &&
           read_backend(node_find(map, "counter_backend"), &request->backend, error) &&
           node_flag(node_find(map, "simulate_counters"), &request->simulate, error) &&
           node_integer(node_find(map, "counter_repeats"), 1, MOST_REPEATS, &request->repeats,
                        error) &&
           node_flag(node_find(map, "rerun_for_stages"), &request->rerun_for_stages, error);
}

// For a record without `counter_repeats`, `all` meant only the first few portable names. Its case
// is not measured again for the others.
static bool joined_all_since(const counter_request *request, const json_t *record,
                             const char *name) {
    bool later = false;
    for (int i = 0; portable_counters[i]; i++) {
        if (!string_list_has(&request->names, portable_counters[i])) {
            return false;
        }
        later |= i >= FIRST_PORTABLE_COUNTERS && strcmp(name, portable_counters[i]) == 0;
    }
    return later && !json_object_get(record, "counter_repeats");
}

bool counter_request_is_met(const counter_request *request, const json_t *record) {
    for (int i = 0; i < request->names.count; i++) {
        const char *name = request->names.items[i];
        if (!json_object_get(json_object_get(record, "counters"), name) &&
            !joined_all_since(request, record, name)) {
            return false;
        }
    }
    const char *backend = json_get_text(record, "counter_backend", "");
    return request->names.count == 0 ||
           (strcmp(backend, request->backend ? request->backend : "") == 0 &&
            json_get_flag(record, "simulate_counters") == request->simulate &&
            json_get_integer(record, "counter_repeats", USUAL_REPEATS) >= request->repeats &&
            (json_get_flag(record, "rerun_for_stages") || !request->rerun_for_stages));
}

void counter_request_free(counter_request *request) {
    string_list_free(&request->names);
}
