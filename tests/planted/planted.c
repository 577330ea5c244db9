// A right summation, to which the option `fault` adds a known cause of slowness.

#include "kernels/core/memory.h"
#include "kernels/summation/summation.h"
#include "support/clock.h"

#include <stdalign.h>
#include <stdlib.h>

extern const summation_variant summation_gather;

enum { FAULT, SHARE, ROUNDS, MEGABYTES };
enum { HOT_FUNCTION, SERIAL_SECTION, OVERLOADED_THREAD, MEMORY_WALK };
enum { OVERLOAD = 4, ROUNDS_AT_A_TIME = 8000 };

static const parameter parameters[] = {
    [FAULT] = {"fault", "hot", "What is planted",
               .choices = (const char *const[]){"hot", "serial", "overloaded", "walk", NULL}},
    [SHARE] = {"share", "0.5", "Of the step for hot, and of the rounds for serial", .most = 0.99},
    [ROUNDS] = {"rounds", "1000000", "Of arithmetic in a step, or hops of the walk", .most = 1e9},
    [MEGABYTES] = {"megabytes", "256", "Through which the walk goes", .least = 1, .most = 1e5},
    {0},
};

typedef struct {
    alignas(CACHE_LINE) double left_at; // by the thread's CPU clock; 0 before the first step
    double overrun;                     // of the hot function, which the next step makes up for
    size_t line;                        // where its walk has come to
} planted_thread;

typedef struct {
    alignas(CACHE_LINE) size_t next;
} line;

typedef struct {
    void *inner;
    int fault, rounds;
    double share;
    line *lines;
    planted_thread *threads;
} planted;

// Each round waits for the last, so all take equally long.
static inline __attribute__((always_inline)) void compute(long rounds) {
    uint64_t value = 1;
    for (long i = 0; i < rounds; i++) {
        value = value * 6364136223846793005U + 1;
        __asm__ volatile("" : "+r"(value));
    }
}

// Takes `share` of the thread's CPU time, whatever the rest of the step takes.
__attribute__((noinline)) void planted_hot_function(planted_thread *own, double share);
void planted_hot_function(planted_thread *own, double share) {
    double now = thread_cpu_seconds();
    if (own->left_at > 0) {
        double end = now + (now - own->left_at) * share / (1 - share) - own->overrun;
        while (now < end) {
            compute(ROUNDS_AT_A_TIME);
            now = thread_cpu_seconds();
        }
        own->overrun = now - end;
    }
    own->left_at = now;
}

static void serial_section(const planted *p, const worker *self) {
    double serial = p->share * p->rounds;
    team_barrier(self);
    compute(self->thread == 0 ? (long)serial : 0);
    team_barrier(self);
    compute((long)((p->rounds - serial) / self->threads));
}

static void overloaded_thread(const planted *p, const worker *self) {
    long part = p->rounds / (self->threads - 1 + OVERLOAD);
    compute(self->thread == 0 ? OVERLOAD * part : part);
}

// One cycle through all lines, in an order that no prefetcher follows (Hull and Dobell's theorem).
static line *cycle_of_lines(size_t count) {
    line *lines = allocate_untouched(count, sizeof *lines);
    for (size_t i = 0; i < count; i++) {
        lines[i].next = (i * 1664525 + 1013904223) & (count - 1);
    }
    return lines;
}

static void memory_walk(const planted *p, const worker *self) {
    size_t at = p->threads[self->thread].line;
    for (int hop = 0; hop < p->rounds / self->threads; hop++) {
        at = p->lines[at].next;
    }
    p->threads[self->thread].line = at;
}

static void *create(const option_list *options, int threads) {
    planted *p = allocate(1, sizeof *p);
    *p = (planted){.inner = summation_gather.create(options, threads),
                   .fault = option_choice(options, &parameters[FAULT]),
                   .rounds = (int)option_number(options, &parameters[ROUNDS]),
                   .share = option_number(options, &parameters[SHARE]),
                   .threads = allocate((size_t)threads, sizeof *p->threads)};
    if (p->fault == MEMORY_WALK) {
        size_t count = 1;
        while ((double)(count * sizeof(line)) <
               1e6 * option_number(options, &parameters[MEGABYTES])) {
            count *= 2;
        }
        p->lines = cycle_of_lines(count);
        for (int t = 0; t < threads; t++) {
            p->threads[t].line = (size_t)t;
        }
    }
    return p;
}

static void sum(void *state, const summation_job *job, const worker *self) {
    const planted *p = state;
    summation_gather.sum(p->inner, job, self);
    switch (p->fault) {
    case HOT_FUNCTION:
        planted_hot_function(&p->threads[self->thread], p->share);
        break;
    case SERIAL_SECTION:
        serial_section(p, self);
        break;
    case OVERLOADED_THREAD:
        overloaded_thread(p, self);
        break;
    default:
        memory_walk(p, self);
    }
}

static void destroy(void *state) {
    planted *p = state;
    summation_gather.destroy(p->inner);
    free(p->lines);
    free(p->threads);
    free(p);
}

const summation_variant summation_planted = {
    .info = {.name = "planted",
             .description = "gather with a planted cause of slowness, for tests",
             .parameters = parameters},
    .completes_own_bodies = true,
    .create = create,
    .sum = sum,
    .destroy = destroy,
};
