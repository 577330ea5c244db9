#include "harness/diagnosis/evidence.h"

#include "harness/build_tree.h"
#include "support/json.h"

#include <string.h>

const char *const evidence_keys[] = {"diagnose", "model_threads", NULL};

bool evidence_request_read(const node *map, long *model_threads, failure *error) {
    const node *threads = node_find(map, "model_threads");
    bool wanted = threads || *model_threads > 0;
    long most = *model_threads > 0 ? *model_threads : USUAL_MODEL_THREADS;
    if (!node_flag(node_find(map, "diagnose"), &wanted, error) ||
        !node_integer(threads, 2, MOST_MODEL_THREADS, &most, error)) {
        return false;
    }
    *model_threads = wanted ? most : 0;
    return wanted || !threads || node_refuse(threads, error, "has no effect with diagnose: false");
}

bool evidence_request_is_met(long model_threads, const json_t *record) {
    return model_threads == 0 || json_get_integer(record, "model_threads", 0) == model_threads;
}

static const char *obstacle_to(const json_t *record) {
    if (json_get_flag(record, "emulated")) {
        return "the case ran in an emulator";
    }
    if (strcmp(json_get_text(record, "measure", ""), "run") == 0) {
        return "it is for steps and stages, not for whole runs";
    }
    const char *backend = json_get_text(record, "backend", "cpu");
    if (strcmp(backend, "cpu") != 0 || json_object_get(record, "per_rank")) {
        return "it is only for the threads of one process of the cpu back end";
    }
    return NULL;
}

// The driver's answer, or NULL.
static json_t *ask_driver(const counted_case *timed, long model_threads, failure *why) {
    string_list command = {0};
    string_list_extend(&command, timed->command);
    string_list_add(&command, "--diagnose=%ld", model_threads);
    process_request request = {.arguments = string_list_view(&command),
                               .seconds = timed->seconds,
                               .memory_bytes = timed->memory_bytes};
    process_result result;
    json_t *answer = process_run(&request, &result, why) ? driver_answer(result.output) : NULL;
    process_result_free(&result);
    string_list_free(&command);
    return answer;
}

void evidence_gather(const counted_case *timed, long model_threads, json_t *record) {
    const char *obstacle = obstacle_to(record);
    failure why = {.message = "the driver gives none for what is measured"};
    json_t *answer = obstacle ? NULL : ask_driver(timed, model_threads, &why);
    static const char *const keys[] = {"memory_use", "critical_path", NULL};
    for (const char *const *key = keys; *key; key++) {
        json_t *found = json_object_get(answer, *key);
        json_object_set_new(
            record, *key,
            json_is_object(found)
                ? json_incref(found)
                : json_pack("{s:o}", "reason", json_text(obstacle ? obstacle : why.message)));
    }
    json_object_set_new(record, "model_threads", json_integer(model_threads));
    json_decref(answer);
}
