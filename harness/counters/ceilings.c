#include "harness/counters/ceilings.h"

#include "harness/counters/counted_run.h"
#include "harness/statistics.h"
#include "support/cpu_mask.h"
#include "support/files.h"
#include "support/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BENCH_SECONDS = 120, FEWEST_REPEATS = 3, MOST_REPEATS = 16 };

typedef struct {
    const char *arithmetic, *load; // likwid-bench's kernels
    long threads;
    long stride; // between hardware threads, to give each thread a core as the drivers do
} bench_setting;

typedef struct {
    const char *key;
    double bytes;  // of the working set of all threads
    double stream; // bytes that a thread reads in all: about a quarter of a second's worth
    failure why;   // once it has no roof
    size_t count;
    double rates[MOST_REPEATS];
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

static bool is_peak(const bench_level *level) {
    return strcmp(level->key, "peak") == 0;
}

static long kilobytes_of(const bench_level *level) {
    return lround(level->bytes / 1000);
}

static void take_sample(bench_setting setting, bench_level *level) {
    const char *kernel = is_peak(level) ? setting.arithmetic : setting.load;
    const char *label = is_peak(level) ? "MFlops/s:" : "MByte/s:";
    char *work =
        formatted("N:%ldkB:%ld:1:%ld", kilobytes_of(level), setting.threads, setting.stride);
    char *turns =
        formatted("%.0f", fmax(4, level->stream * (double)setting.threads / level->bytes));
    const char *words[] = {"likwid-bench", "-t", kernel, "-W", work, "-i", turns, NULL};
    process_result result;
    failure how = {.message = "likwid-bench printed no rate"};
    bool ran = process_run(&(process_request){.arguments = words, .seconds = BENCH_SECONDS},
                           &result, &how);
    const char *line = ran ? strstr(result.output, label) : NULL;
    double rate = line ? 1e6 * strtod(line + strlen(label), NULL) : 0;
    if (isfinite(rate) && rate > 0) {
        level->rates[level->count++] = rate;
    } else {
        tool_failed("likwid-bench", &result, &how, &level->why);
    }
    process_result_free(&result);
    free(work);
    free(turns);
}

static json_t *roof_of(bench_setting setting, bench_level *level) {
    json_t *samples = json_array();
    for (size_t i = 0; i < level->count; i++) {
        json_array_append_new(samples, json_real(level->rates[i]));
    }
    estimate rate = estimate_median(level->rates, level->count);
    return json_pack("{s:f, s:o, s:o, s:o, s:s, s:I}",
                     is_peak(level) ? "flops_per_second" : "bytes_per_second", rate.value, "low",
                     json_finite(rate.low), "high", json_finite(rate.high), "samples", samples,
                     "kernel", is_peak(level) ? setting.arithmetic : setting.load, "bytes",
                     (json_int_t)kilobytes_of(level) * 1000);
}

enum { PEAK, L1, L2, L3, MEMORY, LEVELS };

// Each working set lies well beyond the level above, and well within its own.
static void plan_levels(const json_t *machine, double threads, bench_level *levels) {
    const json_t *caches = json_object_get(machine, "caches");
    double l1 = threads * json_get_number(caches, "l1", 0);
    double l2 = threads * json_get_number(caches, "l2", 0);
    double l3 = json_get_number(caches, "l3", 0); // threads may have several
    double in_memory = fmin(fmax(8 * (l2 + l3) * ceil(threads / 8), 2.56e8),
                            json_get_number(machine, "memory_bytes", INFINITY) / 4);
    levels[PEAK] = (bench_level){"peak", threads * 16000, .stream = 1.5e9};
    levels[L1] = (bench_level){"l1", l1 / 2, .stream = 3e10};
    levels[L2] = (bench_level){"l2", l2 / 2, .stream = 1e10};
    levels[L3] = (bench_level){"l3", fmin(4 * l2, l3 / 2), .stream = 4e9};
    levels[MEMORY] = (bench_level){"memory", in_memory, .stream = 2e9};
    for (int level = L1; level <= L3; level++) {
        if (levels[level].bytes == 0) {
            fail(&levels[level].why, "the machine reports no L%d cache",
                 level == L3 && l3 > 0 ? L2 : level);
        }
    }
    if (levels[L3].bytes > 0 && levels[L3].bytes < 2 * l2) {
        fail(&levels[L3].why,
             "no working set is well beyond the threads' L2 caches (%.3g MiB) and well within the "
             "L3 (%.3g MiB)",
             l2 / (1 << 20), l3 / (1 << 20));
    }
}

// The levels take turns, so that a noisy spell widens each interval a little.
static json_t *measure_all(const char *isa, const json_t *record, bool pinned, long repeats) {
    bench_setting setting = setting_for(isa, record, pinned);
    bench_level levels[LEVELS];
    plan_levels(json_object_get(record, "machine"), (double)setting.threads, levels);
    json_t *ceilings = json_pack("{s:s, s:n, s:{}, s:s, s:I}", "source", "likwid-bench", "reason",
                                 "reasons", "isa", isa, "threads", (json_int_t)setting.threads);
    for (long turn = 0; turn < repeats * LEVELS && !process_interrupted(); turn++) {
        bench_level *level = &levels[turn % LEVELS];
        if (level->why.kind == FAILURE_NONE) {
            take_sample(setting, level);
            if (level->count == 0) {
                json_object_set_new(ceilings, "reason", json_text(level->why.message));
            }
        }
    }
    for (bench_level *level = levels; level < levels + LEVELS; level++) {
        json_object_set_new(ceilings, level->key,
                            level->count ? roof_of(setting, level) : json_null());
        if (!level->count) {
            json_object_set_new(json_object_get(ceilings, "reasons"), level->key,
                                json_text(level->why.message));
        }
    }
    return ceilings;
}

json_t *ceilings_for(json_t *known, const json_t *record) {
    const char *isa = json_get_text(json_object_get(record, "build_info"), "isa", "scalar");
    cpu_mask own;
    bool pinned = sched_getaffinity(0, sizeof own, own.sets) == 0 && move_to_cpus_of(record);
    long repeats = json_get_integer(record, "counter_repeats", 0);
    repeats = repeats < FEWEST_REPEATS ? FEWEST_REPEATS
              : repeats > MOST_REPEATS ? MOST_REPEATS
                                       : repeats;
    char *key =
        formatted("%s %ld %d %ld", isa, json_get_integer(record, "threads", 1), pinned, repeats);
    if (!json_object_get(known, key)) {
        json_object_set_new(known, key, measure_all(isa, record, pinned, repeats));
    }
    if (pinned) {
        sched_setaffinity(0, sizeof own, own.sets);
    }
    json_t *ceilings = json_incref(json_object_get(known, key));
    free(key);
    return ceilings;
}
