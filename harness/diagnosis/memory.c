// Memory or arithmetic: by counters where the record has them, and else by the pages that it
// touches. Arithmetic stands for all work within the core and its own caches, branches included.

#include "harness/diagnosis/verdict.h"

#include <math.h>

enum { LINE_BYTES = 64, PAGE_BYTES = 4096 };

// Traffic that takes this share of the step at the machine's full rate bounds it.
static const double MUCH_TRAFFIC = 0.4;

// A working set counts whole pages, so one of twice a cache's size still mostly fits.
static const double PAGE_SLACK = 2;

// Instructions in a cycle. Without a count of cycles, the clock is taken to be USUAL_CLOCK.
static const double STALLED = 0.5;
static const double BUSY = 1.5;
static const double USUAL_CLOCK = 3e9;

static const json_t *counter(const diagnosis *d, const char *name) {
    return json_object_get(json_object_get(d->record, "counters"), name);
}

// NaN also for a count of another build, which says nothing of this one's time.
static double count_of(const diagnosis *d, const char *name) {
    const json_t *build = json_object_get(counter(d, name), "build");
    bool foreign = json_is_string(build) && !json_equal(build, json_object_get(d->record, "build"));
    return foreign ? (double)NAN : json_get_number(counter(d, name), "value", NAN);
}

static const char *source_of(const diagnosis *d, const char *name) {
    return json_get_flag(counter(d, name), "simulated") ? "simulated" : "counted";
}

static double use_of(const diagnosis *d, const char *key) {
    return json_get_number(json_object_get(d->record, "memory_use"), key, NAN);
}

static double cache_bytes(const diagnosis *d, const char *level) {
    return json_get_number(json_object_get(json_object_get(d->record, "machine"), "caches"), level,
                           NAN);
}

static const char *bytes_in(const diagnosis *d, double bytes) {
    return value_in(d->memory, bytes, UNIT_BYTES);
}

// Without the time in which the threads waited, or other programs had the CPU.
static double own_seconds(const diagnosis *d) {
    double waiting = json_get_number(json_object_get(d->record, "stages"), "waiting", 0);
    return fmin(d->step - waiting, d->step * json_get_number(d->record, "cpu_share", 1));
}

// The share of the step that the traffic with main memory takes at its full rate, or NaN.
static double judge_traffic(diagnosis *d) {
    const json_t *roof = json_object_get(json_object_get(d->record, "ceilings"), "memory");
    bool probed_memory = use_of(d, "pass_bytes") > PAGE_SLACK * cache_bytes(d, "l3");
    double rate = json_get_number(roof, "bytes_per_second",
                                  probed_memory ? use_of(d, "bytes_per_second") : (double)NAN);
    double share = count_of(d, "memory-bytes") / rate / own_seconds(d);
    if (!isnan(share)) {
        add_evidence(d, "Its %s traffic with memory, %s a step, is %s of the bandwidth.",
                     source_of(d, "memory-bytes"), bytes_in(d, count_of(d, "memory-bytes")),
                     percent(d, share));
        d->bound = share >= MUCH_TRAFFIC ? "memory" : NULL;
    }
    return share;
}

static void judge_top_down(diagnosis *d) {
    double back_end = count_of(d, "back-end-bound");
    if (!isnan(back_end)) {
        add_evidence(d, "The back end, where loads wait, holds up %s of the core's slots.",
                     percent(d, back_end));
        d->bound = back_end < 0.3 ? "arithmetic" : NULL;
    }
}

// A core that hardly gets on, and has enough misses to explain that, waits for memory.
static void judge_instructions(diagnosis *d, double traffic) {
    bool has_cycles = !isnan(count_of(d, "cycles"));
    double cycles = has_cycles ? count_of(d, "cycles") : own_seconds(d) * d->threads * USUAL_CLOCK;
    double pace = count_of(d, "instructions") / cycles;
    if (isnan(pace) || json_get_flag(counter(d, "instructions"), "includes_waiting")) {
        return;
    }
    add_evidence(d, "It completes %.2g %s instructions in a cycle%s.", pace,
                 source_of(d, "instructions"), has_cycles ? "" : ", if the clock is 3 GHz");
    enum { CYCLES_OF_A_MISS = 250 };
    double misses = count_of(d, "llc-misses");
    double stalls = misses * CYCLES_OF_A_MISS / cycles;
    if (!isnan(stalls)) {
        add_evidence(d,
                     "Its %s misses of the last cache would take %s of the step, one after another "
                     "at %d cycles each.",
                     source_of(d, "llc-misses"), percent(d, stalls), CYCLES_OF_A_MISS);
    }
    if (pace <= STALLED && stalls >= MUCH_TRAFFIC) {
        d->bound = "memory";
    } else if (pace >= BUSY && (stalls < MUCH_TRAFFIC || traffic < MUCH_TRAFFIC)) {
        d->bound = "arithmetic";
    }
}

static void judge_pages(diagnosis *d) {
    double step = use_of(d, "step_bytes");
    double all = use_of(d, "pass_bytes");
    double own_caches = cache_bytes(d, "l2") * d->threads;
    if (isnan(step) || isnan(all) || isnan(own_caches)) {
        return;
    }
    add_evidence(d, "A step touches %s of pages, and all steps %s; %s holds %s.", bytes_in(d, step),
                 bytes_in(d, all), d->threads > 1 ? "the threads' L2 cache" : "the L2 cache",
                 bytes_in(d, own_caches));
    double fetch = use_of(d, "latency") / d->threads / own_seconds(d);
    double chased = step / LINE_BYTES * fetch;
    // In order, the prefetcher hides the latency of all lines of a page but the first.
    double streamed =
        fmax(step / use_of(d, "bytes_per_second") / own_seconds(d), step / PAGE_BYTES * fetch);
    if (all <= PAGE_SLACK * own_caches) {
        d->bound = "arithmetic";
    } else if (streamed >= MUCH_TRAFFIC) {
        add_evidence(d, "Merely to fetch those pages would take about %s of the step.",
                     percent(d, streamed));
        d->bound = "memory";
    } else if (chased < MUCH_TRAFFIC) {
        add_evidence(d, "Even in random order, to read that much would take only %s of the step.",
                     percent(d, chased));
        d->bound = "arithmetic";
    } else if (!isnan(chased)) {
        add_evidence(d, "To read that much takes %s of the step in order, and %s in random order.",
                     percent(d, streamed), percent(d, chased));
    }
}

void judge_memory(diagnosis *d) {
    double traffic = judge_traffic(d);
    if (!d->bound) {
        judge_top_down(d);
    }
    if (!d->bound) {
        judge_instructions(d, traffic);
    }
    if (!d->bound) {
        judge_pages(d);
    }
    if (d->bound) {
        return;
    }
    const json_t *use = json_object_get(d->record, "memory_use");
    if (json_get_text(use, "reason", NULL)) {
        add_evidence(d, "Its use of memory is not known: %s.", json_get_text(use, "reason", ""));
    } else if (!use) {
        add_evidence(d, "`diagnose: true` looks at its use of memory.");
    } else if (!counter(d, "instructions") || !counter(d, "llc-misses")) {
        add_evidence(d,
                     "The counters `instructions` and `llc-misses` may tell, even if simulated.");
    }
}
