#include "harness/counters/ceilings.h"

#include "harness/counters/counted_run.h"
#include "support/cpu_mask.h"
#include "support/files.h"
#include "support/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BENCH_SECONDS = 120 };

typedef struct {
    const char *arithmetic, *load; // likwid-bench's kernels
    long threads;
    long stride; // between hardware threads, to give each thread a core as the drivers do
} bench_setting;

typedef struct {
    const char *key;
    double bytes;  // of the working set of all threads; 0 if the machine lacks the level
    double stream; // bytes that a thread reads in all: about half a second's worth
} bench_level;

// likwid-bench takes no list of CPUs, but keeps to those that it inherits. False if the case was
// not pinned.
static bool move_to_cpus_of(const json_t *record) {
    const json_t *placement = json_object_get(record, "placement");
    cpu_mask mask = {0};
    for (long i = 0; i < json_get_integer(record, "threads", 1); i++) {
        const json_t *cpu = json_array_get(placement, (size_t)i);
        if (!json_is_integer(cpu) || json_integer_value(cpu) < 0) {
            return false;
        }
        CPU_SET_S((size_t)json_integer_value(cpu), sizeof mask, mask.sets);
    }
    return sched_setaffinity(0, sizeof mask, mask.sets) == 0;
}

static bench_setting setting_for(const char *isa, const json_t *record, bool pinned) {
    const json_t *machine = json_object_get(record, "machine");
    long threads = json_get_integer(record, "threads", 1);
    long cores = json_get_integer(machine, "cores", 1);
    long stride =
        !pinned && threads <= cores ? json_get_integer(machine, "threads", cores) / cores : 1;
    bench_setting setting = {"peakflops", "load", threads, stride};
    if (strcmp(isa, "avx2") == 0) {
        setting.arithmetic = "peakflops_avx_fma";
        setting.load = "load_avx";
    } else if (strcmp(isa, "avx512") == 0) {
        setting.arithmetic = "peakflops_avx512_fma";
        setting.load = "load_avx512";
    } else if (strcmp(isa, "neon") == 0) {
        setting.arithmetic = "peakflops_neon_fma";
        setting.load = "load_neon";
    }
    return setting;
}

static json_t *measure(bench_setting setting, bench_level level, failure *why) {
    bool peak = strcmp(level.key, "peak") == 0;
    const char *kernel = peak ? setting.arithmetic : setting.load;
    const char *label = peak ? "MFlops/s:" : "MByte/s:";
    long kilobytes = lround(level.bytes / 1000);
    char *work = formatted("N:%ldkB:%ld:1:%ld", kilobytes, setting.threads, setting.stride);
    char *turns = formatted("%.0f", fmax(4, level.stream * (double)setting.threads / level.bytes));
    const char *words[] = {"likwid-bench", "-t", kernel, "-W", work, "-i", turns, NULL};
    process_result result;
    failure how = {.message = "likwid-bench printed no rate"};
    bool ran = process_run(&(process_request){.arguments = words, .seconds = BENCH_SECONDS},
                           &result, &how);
    const char *line = ran ? strstr(result.output, label) : NULL;
    double rate = line ? 1e6 * strtod(line + strlen(label), NULL) : 0;
    json_t *ceiling = NULL;
    if (isfinite(rate) && rate > 0) {
        ceiling = json_pack("{s:f, s:s, s:I}", peak ? "flops_per_second" : "bytes_per_second", rate,
                            "kernel", kernel, "bytes", (json_int_t)kilobytes * 1000);
    } else {
        tool_failed("likwid-bench", &result, &how, why);
    }
    process_result_free(&result);
    free(work);
    free(turns);
    return ceiling;
}

static json_t *measure_all(const char *isa, const json_t *record, bool pinned) {
    bench_setting setting = setting_for(isa, record, pinned);
    const json_t *machine = json_object_get(record, "machine");
    const json_t *caches = json_object_get(machine, "caches");
    double threads = (double)setting.threads;
    double l2 = threads * json_get_number(caches, "l2", 0);
    double l3 = json_get_number(caches, "l3", 0);
    // Well beyond the level above, and well within its own. Threads may have several L3 caches.
    double in_l3 = fmin(4 * l2, l3 / 2);
    double in_memory = fmin(fmax(8 * (l2 + l3) * ceil(threads / 8), 2.56e8),
                            json_get_number(machine, "memory_bytes", INFINITY) / 4);
    const bench_level levels[] = {{"peak", threads * 16000, 3e9},
                                  {"l2", l2 / 2, 2e10},
                                  {"l3", in_l3 >= 2 * l2 ? in_l3 : 0, 8e9},
                                  {"memory", in_memory, 4e9}};
    json_t *ceilings = json_pack("{s:s, s:n, s:s, s:I}", "source", "likwid-bench", "reason", "isa",
                                 isa, "threads", (json_int_t)setting.threads);
    failure why = {0};
    for (size_t i = 0; i < sizeof levels / sizeof *levels; i++) {
        json_t *ceiling = NULL;
        if (levels[i].bytes > 0 && why.kind == FAILURE_NONE) {
            ceiling = measure(setting, levels[i], &why);
        }
        json_object_set_new(ceilings, levels[i].key, ceiling ? ceiling : json_null());
    }
    if (why.kind != FAILURE_NONE) {
        json_object_set_new(ceilings, "reason", json_text(why.message));
    }
    return ceilings;
}

json_t *ceilings_for(json_t *known, const json_t *record) {
    const char *isa = json_get_text(json_object_get(record, "build_info"), "isa", "scalar");
    cpu_mask own;
    bool pinned = sched_getaffinity(0, sizeof own, own.sets) == 0 && move_to_cpus_of(record);
    char *key = formatted("%s %ld %d", isa, json_get_integer(record, "threads", 1), pinned);
    if (!json_object_get(known, key)) {
        json_object_set_new(known, key, measure_all(isa, record, pinned));
    }
    if (pinned) {
        sched_setaffinity(0, sizeof own, own.sets);
    }
    json_t *ceilings = json_incref(json_object_get(known, key));
    free(key);
    return ceilings;
}
