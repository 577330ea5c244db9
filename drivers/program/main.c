// The driver of a campaign's `programs`: it pins a user's executable, runs it once, and prints the
// time as any driver does. The harness has put the case's values into the words already.
#include "drivers/counters/children.h"
#include "drivers/driver.h"
#include "drivers/launcher.h"
#include "drivers/pinning.h"
#include "drivers/program/probe_file.h"
#include "drivers/program/timing.h"
#include "drivers/record.h"
#include "drivers/startup.h"
#include "support/files.h"
#include "support/flags.h"
#include "support/json.h"
#include "support/streams.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    string_list words;
    const char *folder, *pattern, *counters, *counter_backend;
    const char *out, *probes; // of a whole run
    long steps, threads, ranks, pin_from;
} program_request;

// Unlike a flag's value, a word may be empty. Returns the number of arguments that are left.
static int take_words(int count, char **arguments, string_list *words) {
    static const char prefix[] = "--word=";
    int left = 0;
    for (int i = 0; i < count; i++) {
        if (strncmp(arguments[i], prefix, strlen(prefix)) == 0) {
            string_list_add(words, "%s", arguments[i] + strlen(prefix));
        } else {
            arguments[left++] = arguments[i];
        }
    }
    return left;
}

static bool read_request(program_request *r, int count, char **arguments, failure *error) {
    struct {
        const char *steps, *threads, *ranks, *pin_from, *seconds;
        bool no_verify;
    } given = {0};
    const flag flags[] = {{"--folder", .value = &r->folder},
                          {"--pattern", .value = &r->pattern},
                          {"--out", .value = &r->out},
                          {"--probes", .value = &r->probes},
                          {"--steps", .value = &given.steps},
                          {"--threads", .value = &given.threads},
                          {"--ranks", .value = &given.ranks},
                          {"--pin-from", .value = &given.pin_from},
                          {"--counters", .value = &r->counters},
                          {"--counter-backend", .value = &r->counter_backend},
                          {"--seconds", .value = &given.seconds}, // every driver gets these two
                          {"--no-verify", .on = &given.no_verify},
                          {0}};
    count = take_words(count, arguments, &r->words);
    if (!flags_read("program", count, arguments, flags, NULL, error)) {
        return false;
    }
    bool unpinned = given.pin_from && strcmp(given.pin_from, "none") == 0;
    r->pin_from = unpinned ? UNPINNED : 0;
    return (r->words.count || refuse(error, "give --word=TEXT for each word of the command")) &&
           flag_whole_number("--steps", given.steps, 1, LONG_MAX, &r->steps, error) &&
           flag_whole_number("--threads", given.threads, 1, 1 << 16, &r->threads, error) &&
           flag_whole_number("--ranks", given.ranks, 1, 1 << 14, &r->ranks, error) &&
           (unpinned ||
            flag_whole_number("--pin-from", given.pin_from, 0, 1 << 20, &r->pin_from, error));
}

// The program inherits its CPUs and its environment from this process.
static void place(const program_request *r, json_t *record) {
    char *threads = formatted("%ld", r->threads);
    setenv("OMP_NUM_THREADS", threads, 1);
    free(threads);
    if (r->pin_from == UNPINNED) {
        restore_starting_cpus();
        return;
    }
    json_object_set_new(record, "overridden", binding_variables());
    launcher_prepare();
    failure why;
    json_t *cpus = confine_to_cpus((int)(r->threads * r->ranks), (int)r->pin_from, &why);
    if (cpus) {
        json_object_set_new(record, "placement", cpus);
    } else {
        record_warn(record, "%s", why.message);
    }
}

// As `simulate` answers.
static void describe_run(long steps, json_t *record) {
    double seconds = json_number_value(json_array_get(json_object_get(record, "samples"), 0));
    json_object_update_new(record, json_pack("{sI sf}", "steps", (json_int_t)steps, "seconds",
                                             seconds * (double)steps));
}

// `out` is the whole path of a run's folder, or NULL.
static bool measure_program(const program_request *r, const char *out, failure *error) {
    if (r->folder && chdir(r->folder) != 0) {
        return refuse(error, "--folder: %s: %s", r->folder, strerror(errno));
    }
    json_t *record =
        json_pack("{ss sn sb sI s[] sn sn}", "status", "ok", "reason", "verified", false, "frames",
                  (json_int_t)r->steps, "warnings", "placement", "overridden");
    place(r, record);
    child_counters *counters =
        r->counters ? child_counters_open(r->counters, r->counter_backend) : NULL;
    failure why;
    probe_file probes = probe_file_watch(r->probes);
    bool timed = time_program(string_list_view(&r->words), r->pattern, r->steps, record, &why) &&
                 (!out || probe_file_keep(&probes, out, &why));
    if (timed && out) {
        describe_run(r->steps, record);
    }
    if (counters) {
        json_object_set_new(record, "counters",
                            child_counters_finish(counters, r->steps,
                                                  json_get_number(record, "process_seconds", 0),
                                                  r->threads * r->ranks > 1));
    }
    json_object_del(record, "process_seconds");
    if (r->ranks > 1) {
        json_object_del(record, "peak_memory_bytes"); // it is that of one rank
    }
    if (!timed) {
        json_object_del(record, "counters");
        record_status(record, "failed", why.message);
    }
    return record_print(record, error);
}

int main(int argc, char **argv) {
    streams_open_missing();
    failure error = {0};
    program_request r = {.steps = 1, .threads = 1, .ranks = 1};
    bool ok = read_request(&r, argc - 1, argv + 1, &error);
    char *out = ok && r.out ? realpath(r.out, NULL) : NULL;
    ok = ok && (out || !r.out || refuse(&error, "--out: %s: %s", r.out, strerror(errno))) &&
         measure_program(&r, out, &error);
    free(out);
    string_list_free(&r.words);
    return driver_exit_status(ok, &error);
}
