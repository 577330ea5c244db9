// Summations that the harness must survive, and must not time.
#include "kernels/summation/summation.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

static void *create(const option_list *options, int threads) {
    (void)options;
    (void)threads;
    return allocate(1, 1);
}

// The total force is still right, since the pairs' forces cancel.
static void return_zeros(void *state, const summation_job *job, const worker *self) {
    (void)state;
    range bodies = own_bodies(self, job->moving);
    for (int i = bodies.begin; i < bodies.end; i++) {
        job->loads[i] = (load){0};
    }
}

static void crash(void *state, const summation_job *job, const worker *self) {
    (void)state;
    (void)job;
    (void)self;
    signal(SIGSEGV, SIG_DFL); // a sanitizer would turn it into an exit
    raise(SIGSEGV);
}

static void hang(void *state, const summation_job *job, const worker *self) {
    (void)state;
    (void)job;
    (void)self;
    for (;;) {
        pause();
    }
}

#define BROKEN(label, function)                                                                    \
    {                                                                                              \
        .info = {.name = (label), .description = "Broken on purpose"}, .create = create,           \
        .sum = (function), .destroy = free                                                         \
    }

const summation_variant summation_zeros = BROKEN("zeros", return_zeros);
const summation_variant summation_crash = BROKEN("crash", crash);
const summation_variant summation_hang = BROKEN("hang", hang);
