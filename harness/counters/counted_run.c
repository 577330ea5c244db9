#include "harness/counters/counted_run.h"

#include "harness/build_tree.h"
#include "support/counter_entry.h"
#include "support/files.h"
#include "support/json.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

string_list counted_command(const counted_case *timed, const char *const *wrapper,
                            const char *driver, const char *names, const char *backend) {
    string_list command = {0};
    const char *const *word = timed->command;
    for (; word < timed->command + timed->driver; word++) {
        string_list_add(&command, "%s", *word);
    }
    if (wrapper) {
        string_list_extend(&command, wrapper);
    }
    string_list_add(&command, "%s", driver ? driver : *word);
    for (word++; *word; word++) {
        if (strcmp(*word, "--seconds") == 0 && word[1]) {
            word++;
        } else if (strcmp(*word, "--no-verify") != 0) {
            string_list_add(&command, "%s", *word);
        }
    }
    const char *flags[] = {"--no-verify", "--seconds", "0",
                           "--counters",  names,       backend ? "--counter-backend" : NULL,
                           backend,       NULL};
    string_list_extend(&command, flags);
    if (timed->stage) {
        string_list_extend(&command, (const char *[]){"--counter-stage", timed->stage, NULL});
    }
    return command;
}

json_t *counted_run(const counted_case *timed, const string_list *command,
                    const char *const *environment, failure *why) {
    process_request request = {.arguments = string_list_view(command),
                               .environment = environment,
                               .seconds = timed->seconds,
                               .memory_bytes = timed->memory_bytes};
    process_result result;
    json_t *output = NULL;
    if (process_run(&request, &result, why)) {
        output = driver_answer(result.output);
        if (!json_is_object(json_object_get(output, "counters"))) {
            fail(why, "%s", json_get_text(output, "reason", "this driver does not count"));
            json_decref(output);
            output = NULL;
        }
    }
    process_result_free(&result);
    return output;
}

bool counted_marks(const json_t *output, const char *name, long *steps, double *seconds,
                   failure *why) {
    const json_t *entry = json_object_get(json_object_get(output, "counters"), name);
    *steps = json_get_integer(entry, "steps", 0);
    *seconds = json_get_number(entry, "seconds", 0);
    if (*steps > 0) {
        return true;
    }
    // The caller names the back end, as the driver has.
    const char *reason = json_get_text(entry, "reason", "the driver marked no step");
    const char *colon = strstr(reason, ": ");
    return fail(why, "%s", colon ? colon + 2 : reason);
}

bool tool_failed(const char *tool, const process_result *result, const failure *how, failure *why) {
    if (result->end == PROCESS_NOT_STARTED && result->status == ENOENT) {
        return fail(why, "%s is not installed", tool);
    }
    const char *text = result->messages[0] ? result->messages : result->output;
    size_t end = strlen(text);
    while (end > 0 && strchr(" \n.", text[end - 1])) {
        end--;
    }
    size_t start = end;
    while (start > 0 && text[start - 1] != '\n') {
        start--;
    }
    if (result->end != PROCESS_EXITED || start == end) {
        return fail(why, "%s", how->message);
    }
    return fail(why, "%s says \"%.*s\"", tool, (int)(end - start), text + start);
}

bool counters_have(const json_t *counters, const char *name) {
    return json_get_text(json_object_get(counters, name), "source", NULL) != NULL;
}

void counters_put(json_t *counters, const char *name, json_t *entry) {
    const char *earlier = json_get_text(json_object_get(counters, name), "reason", NULL);
    if (earlier && !json_get_text(entry, "source", NULL)) {
        const char *reason = json_get_text(entry, "reason", "");
        json_object_set_new(entry, "reason", json_formatted("%s; %s", earlier, reason));
    }
    json_object_set_new(counters, name, entry);
}

void counters_put_reason(json_t *counters, const char *name, const char *backend, const char *why) {
    char *reason = formatted("%s: %s", backend, why);
    counters_put(counters, name, counter_missing(reason));
    free(reason);
}
