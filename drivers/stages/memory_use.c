#include "drivers/stages/memory_use.h"

#include "drivers/counters/backend.h"
#include "support/clock.h"
#include "support/counter_names.h"
#include "support/json.h"

#include <stdlib.h>
#include <sys/prctl.h>

enum { TRIALS = 3, HOPS = 100000, FEWEST_LINES_READ = 1 << 20 };

// Beyond every cache, so that more would be no slower.
static const double MOST_PROBED_BYTES = 1 << 30;

static bool was_banned;

void ban_huge_pages(void) {
    was_banned = prctl(PR_GET_THP_DISABLE, 0UL, 0UL, 0UL, 0UL) > 0;
    prctl(PR_SET_THP_DISABLE, 1UL, 0UL, 0UL, 0UL);
}

static double bytes_of_a_step(subject *alone, failure *why) {
    counter_session *session = counters_open(WORKING_SET, NULL, 1, why);
    if (!session) {
        return NAN;
    }
    double bytes = NAN;
    pass counted = {.counters = counters_passes(session) > 0 ? session : NULL};
    if (alone->time(alone, &counted, why)) {
        json_t *report = counters_report(session, alone->frames, counted.seconds);
        const json_t *entry = json_object_get(report, WORKING_SET);
        bytes = json_get_number(entry, "value", NAN);
        fail(why, "%s", json_get_text(entry, "reason", "no page was counted"));
        json_decref(report);
    }
    counters_close(session);
    return bytes;
}

static void count_pages_of_pass(void *pages, stage_change change) {
    if (change.ended == CLOCK_STOPPED) {
        pages_backend.start(pages);
    } else if (change.begun == CLOCK_STOPPED) {
        pages_backend.stop(pages);
    }
}

// 0 if it is not known, as for a stage alone, which runs no clock.
static double bytes_of_all_steps(subject *alone) {
    failure ignored;
    void *pages = pages_backend.attach(NULL, 0, &ignored);
    if (!pages) {
        return 0;
    }
    pass watched = {.clocks = stage_clocks_create(1, count_pages_of_pass, pages)};
    counter_reading bytes;
    bool known = alone->time(alone, &watched, &ignored) && //
                 pages_backend.read(pages, &bytes, &ignored);
    free(watched.clocks);
    pages_backend.detach(pages);
    return known ? bytes.count : 0;
}

typedef struct {
    alignas(CACHE_LINE) uint32_t next;
} line;

typedef struct {
    line *lines;
    int count;
    double *seconds; // that each thread took to read its share once
} line_buffer;

// The lines form one cycle in an order that no prefetcher follows: a linear congruence of full
// period, which skips what lies beyond the last line.
static void link_lines(const worker *self, void *context) {
    const line_buffer *buffer = context;
    uint32_t mask = UINT32_MAX >> __builtin_clz((uint32_t)buffer->count);
    range own = team_share(self, buffer->count, 1);
    for (int i = own.begin; i < own.end; i++) {
        uint32_t next = (uint32_t)i;
        do {
            next = (next * 1664525 + 1013904223) & mask;
        } while (next >= (uint32_t)buffer->count);
        buffer->lines[i].next = next;
    }
}

static void read_lines(const worker *self, void *context) {
    const line_buffer *buffer = context;
    range own = team_share(self, buffer->count, 1);
    int sweeps = 1 + FEWEST_LINES_READ / buffer->count;
    team_barrier(self);
    double began = thread_cpu_seconds();
    for (int sweep = 0; sweep < sweeps; sweep++) {
        for (const volatile line *at = buffer->lines + own.begin; at < buffer->lines + own.end;
             at++) {
            (void)at->next;
        }
    }
    buffer->seconds[self->thread] = (thread_cpu_seconds() - began) / sweeps;
}

static double bandwidth_of(line_buffer *buffer, int threads) {
    double fastest = INFINITY;
    for (int n = 0; n < TRIALS && team_run(threads, read_lines, buffer); n++) {
        double slowest = 0;
        for (int t = 0; t < threads; t++) {
            slowest = fmax(slowest, buffer->seconds[t]);
        }
        fastest = fmin(fastest, slowest);
    }
    return (double)buffer->count * sizeof(line) / fastest;
}

static double latency_of(const line_buffer *buffer) {
    const volatile line *lines = buffer->lines;
    double fastest = INFINITY;
    uint32_t at = 0;
    for (int n = 0; n < TRIALS; n++) {
        double began = thread_cpu_seconds();
        for (int hop = 0; hop < HOPS; hop++) {
            at = lines[at].next;
        }
        fastest = fmin(fastest, thread_cpu_seconds() - began);
    }
    return fastest / HOPS;
}

static void add_rates(json_t *use, double bytes, int threads) {
    line_buffer buffer = {.count = 1 + (int)(fmin(bytes, MOST_PROBED_BYTES) / sizeof(line)),
                          .seconds = allocate((size_t)threads, sizeof(double))};
    buffer.lines = allocate_untouched((size_t)buffer.count, sizeof(line));
    if (team_run(threads, link_lines, &buffer)) {
        json_object_set_new(use, "bytes_per_second", json_finite(bandwidth_of(&buffer, threads)));
        json_object_set_new(use, "latency", json_finite(latency_of(&buffer)));
    }
    free(buffer.lines);
    free(buffer.seconds);
}

json_t *memory_use(subject *alone, int threads) {
    failure why;
    double step = bytes_of_a_step(alone, &why);
    double all = isnan(step) ? 0 : fmax(step, bytes_of_all_steps(alone));
    prctl(PR_SET_THP_DISABLE, (unsigned long)was_banned, 0UL, 0UL, 0UL);
    if (isnan(step)) {
        return json_pack("{s:o}", "reason", json_text(why.message));
    }
    json_t *use =
        json_pack("{s:n, s:f, s:f}", "reason", "step_bytes", round(step), "pass_bytes", round(all));
    add_rates(use, all, threads);
    return use;
}
