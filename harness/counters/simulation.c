#include "harness/counters/simulation.h"

#include "harness/counters/callgrind.h"
#include "support/counter_entry.h"
#include "support/counter_ratio.h"
#include "support/files.h"
#include "support/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINE_BYTES = 64,
    LEAST_WAYS = 8,
    SLOWDOWN = 3, // times the case's limit on time, which was meant for native code
};

// The one ratio whose parts are simulated.
#define VECTOR_SHARE "vector-share"

// Callgrind has only two levels, so L2 and the last level take a run each.
typedef enum { NO_CACHE, FIRST_LEVEL, SECOND_LEVEL, LAST_LEVEL } cache_level;

typedef struct {
    const char *portable;
    const char *events; // callgrind's, summed
    cache_level level;
    double scale;
    instruction_weight weight; // in place of events
} simulated_counter;

// Those that need the last level come first, so that the others can share their run.
static const simulated_counter simulated[] = {
    {"llc-misses", "DLmr DLmw", LAST_LEVEL, 1, NULL},
    {"memory-bytes", "ILmr DLmr DLmw ILdmr DLdmr DLdmw", LAST_LEVEL, LINE_BYTES, NULL},
    {"l2-misses", "DLmr DLmw", SECOND_LEVEL, 1, NULL},
    {"l1-misses", "D1mr D1mw", FIRST_LEVEL, 1, NULL},
    {"instructions", "Ir", NO_CACHE, 1, NULL},
    {"branch-misses", "Bcm Bim", NO_CACHE, 1, NULL},
    {"flops", NULL, NO_CACHE, 1, instruction_flops},
    {"arithmetic.vector", NULL, NO_CACHE, 1, instruction_if_vector},
    {"arithmetic.scalar", NULL, NO_CACHE, 1, instruction_if_scalar},
};
enum { SIMULATED_COUNT = sizeof simulated / sizeof *simulated };

typedef struct {
    long bytes, ways;
} cache_shape;

typedef struct {
    const counted_case *timed;
    const json_t *record;
    char *build, *driver;
    cache_shape first, last; // of the latest run; zero before it, and without caches
    bool ran;
    char *profile; // NULL if that run failed
    failure why;
    long steps;
    double seconds;
} simulator;

// The number of sets must be a power of two, so the ways make up the size.
static cache_shape shape_of(long bytes) {
    long sets = 1;
    while (2 * sets * LEAST_WAYS * LINE_BYTES <= bytes) {
        sets *= 2;
    }
    long ways = (bytes + sets * LINE_BYTES / 2) / (sets * LINE_BYTES);
    return (cache_shape){sets * ways * LINE_BYTES, ways};
}

static cache_shape machine_cache(const json_t *record, cache_level level) {
    const json_t *caches = json_object_get(json_object_get(record, "machine"), "caches");
    long l3 = json_get_integer(caches, "l3", 0);
    const char *key = level == FIRST_LEVEL ? "l1" : level == LAST_LEVEL && l3 > 0 ? "l3" : "l2";
    return shape_of(json_get_integer(caches, key, 0));
}

static bool choose_build(simulator *job, failure *why) {
    const char *build = json_get_text(job->record, "build", "");
    const char *driver = job->timed->command[job->timed->driver];
    const char *isa = json_get_text(json_object_get(job->record, "build_info"), "isa", "");
    if (strcmp(isa, "avx512") != 0) {
        job->build = formatted("%s", build);
        job->driver = formatted("%s", driver);
        return true;
    }
    static const char *const stand_ins[] = {"avx2", "avx2-serial", "scalar", "scalar-serial"};
    char *folder = folder_of(driver);
    char *tree = folder_of(folder);
    const char *slash = strrchr(driver, '/');
    for (size_t i = 0; i < sizeof stand_ins / sizeof *stand_ins && !job->driver; i++) {
        char *path = formatted("%s/%s/%s", tree, stand_ins[i], slash ? slash + 1 : driver);
        if (file_exists(path)) {
            job->build = formatted("%s", stand_ins[i]);
            job->driver = formatted("%s", path);
        }
        free(path);
    }
    free(folder);
    free(tree);
    return job->driver || fail(why, "it cannot run AVX-512, and there is no avx2 or scalar build");
}

static string_list callgrind_command(const simulator *job, const char *file) {
    static const char *const words[] = {"valgrind",
                                        "--quiet",
                                        "--tool=callgrind",
                                        "--vgdb=no",
                                        "--instr-atstart=no",
                                        "--collect-atstart=no",
                                        "--branch-sim=yes",
                                        "--dump-instr=yes",
                                        "--dump-line=no",
                                        "--compress-pos=no",
                                        "--compress-strings=no",
                                        "--skip-plt=yes",
                                        NULL};
    string_list command = {0};
    string_list_extend(&command, words);
    string_list_add(&command, "--callgrind-out-file=%s", file);
    if (job->first.bytes > 0) {
        string_list_add(&command, "--cache-sim=yes");
        string_list_add(&command, "--simulate-wb=yes");
        string_list_add(&command, "--D1=%ld,%ld,%d", job->first.bytes, job->first.ways, LINE_BYTES);
        string_list_add(&command, "--LL=%ld,%ld,%d", job->last.bytes, job->last.ways, LINE_BYTES);
    }
    return command;
}

// valgrind rounds long doubles to doubles, so its shapes are not bit for bit the timed ones.
static bool did_the_same_work(simulator *job, const json_t *output) {
    double timed = json_get_number(json_object_get(job->record, "work"), "contacts", 0);
    double found = json_get_number(json_object_get(output, "work"), "contacts", 0);
    return fabs(found - timed) <= 0.02 * timed + 1 ||
           fail(&job->why, "its run had %.0f contacts, and the timed one %.0f", found, timed);
}

static char *run_callgrind(simulator *job) {
    char *folder = scratch_make(&job->why);
    if (!folder) {
        return NULL;
    }
    char *file = formatted("%s/profile", folder);
    string_list wrapper = callgrind_command(job, file);
    string_list command = counted_command(job->timed, string_list_view(&wrapper), job->driver,
                                          "instructions", "valgrind");
    counted_case slow = *job->timed;
    slow.seconds *= SLOWDOWN;
    const char *hash = json_get_text(job->record, "tile_hash", NULL);
    char *setting = hash ? formatted("DEMBENCH_TILE_HASH=%s", hash) : NULL;
    json_t *output = counted_run(&slow, &command, (const char *[]){setting, NULL}, &job->why);
    free(setting);
    char *profile = NULL;
    if (output && did_the_same_work(job, output) &&
        counted_marks(output, "instructions", &job->steps, &job->seconds, &job->why)) {
        profile = file_read(file, NULL, &job->why);
    }
    json_decref(output);
    string_list_free(&command);
    string_list_free(&wrapper);
    free(file);
    scratch_remove(folder);
    return profile;
}

// Keeps the latest profile if it will do, and does not try again after a failure.
static bool profile_for(simulator *job, cache_level level, failure *why) {
    cache_shape first = {0};
    cache_shape last = {0};
    if (level != NO_CACHE) {
        first = machine_cache(job->record, FIRST_LEVEL);
        last = machine_cache(job->record, level);
        if (first.bytes == 0 || last.bytes == 0) {
            return fail(why, "the size of this machine's caches is not known");
        }
    }
    if (!job->ran || (job->profile && level >= SECOND_LEVEL && last.bytes != job->last.bytes)) {
        free(job->profile);
        job->ran = true;
        job->first = first;
        job->last = level == FIRST_LEVEL ? shape_of(32 * first.bytes) : last;
        job->profile = run_callgrind(job);
    }
    return job->profile || fail(why, "%s", job->why.message);
}

static bool read_count(const simulator *job, const simulated_counter *counter, double *count,
                       failure *why) {
    if (counter->events) {
        return callgrind_total(job->profile, counter->events, count, why);
    }
    const json_t *build = json_object_get(job->record, "build_info");
    if (strcmp(json_get_text(build, "architecture", ""), "x86_64") != 0) {
        return fail(why, "arithmetic is simulated on x86-64 only");
    }
    return callgrind_weigh(job->profile, counter->weight, count, why);
}

static json_t *simulate(simulator *job, const simulated_counter *counter, failure *why) {
    if (json_get_integer(job->record, "threads", 1) > 1) {
        fail(why, "it takes threads in turn through one cache, so only one thread is simulated");
        return NULL;
    }
    const json_t *build = json_object_get(job->record, "build_info");
    if (strstr(json_get_text(build, "flags", ""), "-fsanitize")) {
        fail(why, "it cannot run a build with sanitizers");
        return NULL;
    }
    double count = 0;
    if ((!job->driver && !choose_build(job, why)) || !profile_for(job, counter->level, why) ||
        !read_count(job, counter, &count, why)) {
        return NULL;
    }
    counter_origin origin = {.name = counter->portable,
                             .source = "valgrind",
                             .event = counter->events ? counter->events : "Ir by instruction",
                             .threads = 1,
                             .steps = job->steps,
                             .seconds = job->seconds,
                             .simulated = true};
    json_t *entry = counter_entry(&origin, &(counter_reading){count * counter->scale, 1});
    json_object_set_new(entry, "build", json_text(job->build));
    if (counter->level != NO_CACHE) {
        long bytes = counter->level == FIRST_LEVEL ? job->first.bytes : job->last.bytes;
        json_object_set_new(entry, "cache_bytes", json_integer(bytes));
    }
    return entry;
}

static json_t *simulate_or_explain(simulator *job, const simulated_counter *counter) {
    failure why;
    json_t *entry = simulate(job, counter, &why);
    failure reason;
    if (!entry) {
        fail(&reason, "valgrind: %s", why.message);
    }
    return entry ? entry : counter_missing(reason.message);
}

void simulation_count(const counted_case *timed, const json_t *record, const string_list *names,
                      json_t *counters) {
    simulator job = {.timed = timed, .record = record};
    string_list known = {0};
    json_t *parts = json_object();
    for (int i = 0; i < SIMULATED_COUNT; i++) {
        bool is_part = counter_part_index(simulated[i].portable) >= 0;
        const char *name = is_part ? VECTOR_SHARE : simulated[i].portable;
        string_list_add(&known, "%s", name);
        if (string_list_has(names, name) && !counters_have(counters, name)) {
            counters_put(is_part ? parts : counters, simulated[i].portable,
                         simulate_or_explain(&job, &simulated[i]));
        }
    }
    if (json_object_size(parts) > 0) {
        counters_put(counters, VECTOR_SHARE, counter_ratio_entry(VECTOR_SHARE, parts));
    }
    json_decref(parts);
    for (int i = 0; i < names->count; i++) {
        if (!string_list_has(&known, names->items[i]) &&
            !counters_have(counters, names->items[i])) {
            counters_put_reason(counters, names->items[i], "valgrind", "it does not simulate this");
        }
    }
    string_list_free(&known);
    free(job.build);
    free(job.driver);
    free(job.profile);
}
