// Each thread has a perf event that sends it a signal after every so many counts. The handler
// copies the thread's own stack with the C library's backtrace(), which reads the unwind tables
// that every program has. So the kernels need no frame pointers, a stack may be of any size, and
// no reader thread takes a core from the team.
#include "drivers/profile/sampler.h"

#include "drivers/counters/perf.h"
#include "kernels/core/memory.h"
#include "support/files.h"
#include "support/hash.h"
#include "support/json.h"
#include "support/open_files.h"
#include "support/sampling_events.h"

#include <errno.h>
#include <execinfo.h>
#include <fcntl.h>
#include <linux/perf_event.h>
#include <signal.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    DEEPEST = 128,          // calls in a stack
    BUFFER_WORDS = 1 << 21, // of a thread: more than a minute of one pass
};

typedef struct {
    alignas(CACHE_LINE) int file; // of the event, or -1
    failure why;                  // it could not be opened
    uint64_t mean_period, random;
    atomic_bool in_steps, signalled;
    // The calls that lead to the steps, which are left out of every stack.
    int outer_calls;
    uintptr_t outermost;
    uintptr_t *words; // each stack from its innermost address on, and then a zero
    size_t used;
    long samples, lost;
} thread_samples;

struct sampler {
    step_marks marks;
    int threads;
    const char *event;
    uint64_t period;
    thread_samples *of_thread;
    struct sigaction former_action;
    json_t *addresses, *place_of_address; // a list, and the indices into it
    json_t *stacks;                       // by their places as text
};

static _Thread_local thread_samples *own_samples;

// The return addresses that follow `last_unwanted`, from the innermost on.
static int calls_beyond(const void *last_unwanted, uintptr_t *calls) {
    void *all[DEEPEST];
    int depth = backtrace(all, DEEPEST);
    int count = 0;
    bool wanted = false;
    for (int i = 0; i < depth; i++) {
        if (wanted && all[i]) {
            calls[count++] = (uintptr_t)all[i];
        }
        wanted = wanted || all[i] == last_unwanted;
    }
    return count;
}

static void keep_stack(thread_samples *t, const void *signal_return) {
    uintptr_t calls[DEEPEST];
    int depth = calls_beyond(signal_return, calls);
    if (depth > t->outer_calls && calls[depth - 1] == t->outermost) {
        depth -= t->outer_calls;
    }
    if (depth == 0 || t->used + (size_t)depth >= BUFFER_WORDS) {
        t->lost++;
        return;
    }
    // A return address lies after its call, and may belong to the next line.
    for (int i = 0; i < depth; i++) {
        t->words[t->used++] = calls[i] - (i > 0);
    }
    t->words[t->used++] = 0;
}

// An event stops at each overflow, so that it does not count the handler. Each period is drawn
// anew, from half to one and a half times the mean: a fixed one could keep time with the steps.
static bool arm(thread_samples *t) {
    t->random = hash_word(t->random, 1);
    uint64_t period = t->mean_period / 2 + t->random % t->mean_period;
    return ioctl(t->file, PERF_EVENT_IOC_PERIOD, &period) == 0 &&
           ioctl(t->file, PERF_EVENT_IOC_REFRESH, 1) == 0;
}

static void on_overflow(int signal) {
    (void)signal;
    thread_samples *t = own_samples;
    int kept_errno = errno;
    if (t) {
        t->signalled = true;
        if (t->in_steps) {
            keep_stack(t, __builtin_return_address(0));
        }
        arm(t);
    }
    errno = kept_errno;
}

static void begin_steps(step_marks *marks, const worker *self) {
    thread_samples *t = &((sampler *)marks)->of_thread[self->thread];
    if (!t->outermost) {
        uintptr_t calls[DEEPEST];
        t->outer_calls = calls_beyond(__builtin_return_address(0), calls);
        t->outermost = t->outer_calls ? calls[t->outer_calls - 1] : 0;
    }
    t->in_steps = true;
}

static void end_steps(step_marks *marks, const worker *self) {
    ((sampler *)marks)->of_thread[self->thread].in_steps = false;
}

static int open_event(const counter_event *event, uint64_t period) {
    struct perf_event_attr attributes = {.type = event->type,
                                         .size = sizeof attributes,
                                         .config = event->code,
                                         .sample_period = period,
                                         .disabled = 1,
                                         .exclude_kernel = 1,
                                         .exclude_hv = 1};
    return (int)syscall(SYS_perf_event_open, &attributes, 0, -1, -1, PERF_FLAG_FD_CLOEXEC);
}

static bool check_permission(failure *why) {
    counter_event clock = {.type = PERF_TYPE_SOFTWARE, .code = PERF_COUNT_SW_TASK_CLOCK};
    int file = open_event(&clock, sampling_period("task-clock"));
    if (file >= 0) {
        close(file);
        return true;
    }
    return (errno != EACCES && errno != EPERM) ||
           fail(why, "sampling is forbidden here. To allow it, have root run `sysctl "
                     "kernel.perf_event_paranoid=2`; in a container, allow perf_event_open too, "
                     "as `docker run --cap-add PERFMON` does");
}

static bool send_signals_to_thread(int file) {
    struct f_owner_ex owner = {F_OWNER_TID, (pid_t)syscall(SYS_gettid)};
    return fcntl(file, F_SETOWN_EX, &owner) == 0 && fcntl(file, F_SETSIG, SIGPROF) == 0 &&
           fcntl(file, F_SETFL, O_ASYNC) == 0;
}

// Some virtual machines count cycles, but never interrupt. Ten periods are enough to tell.
static bool interrupts_arrive(const thread_samples *t) {
    for (volatile uint64_t turn = 0; !t->signalled && turn < 10 * t->mean_period;) {
        turn = turn + 1;
    }
    return t->signalled;
}

static void attach(const worker *self, void *context) {
    const sampler *s = context;
    thread_samples *t = &s->of_thread[self->thread];
    counter_event event;
    core_pmu pmu = {0};
    t->why.kind = FAILURE_NONE;
    if (!perf_backend.find(s->event, &event, &t->why) ||
        (event.type != PERF_TYPE_SOFTWARE && !core_pmu_of_thread(&pmu, &t->why))) {
        return;
    }
    event = perf_event_on(pmu, event);
    t->mean_period = s->period;
    t->random = hash_word(HASH_START, (uint64_t)self->thread);
    own_samples = t;
    t->file = open_event(&event, s->period);
    if (t->file < 0 || !send_signals_to_thread(t->file) || !arm(t)) {
        fail(&t->why, "%s cannot be sampled: %s", s->event, strerror(errno));
    } else if (strcmp(s->event, "cycles") == 0 && !interrupts_arrive(t)) {
        fail(&t->why, "this machine counts cycles, but does not interrupt on them");
    }
}

static void detach(const worker *self, void *context) {
    thread_samples *t = &((sampler *)context)->of_thread[self->thread];
    own_samples = NULL;
    if (t->file >= 0) {
        close(t->file);
    }
    t->file = -1;
}

// All threads get the event, or none.
static bool attach_team(sampler *s, const char *event, failure *why) {
    s->event = event;
    s->period = sampling_period(event);
    if (!team_run(s->threads, attach, s)) {
        return fail(why, "the OpenMP runtime took threads away");
    }
    for (int i = 0; i < s->threads; i++) {
        if (s->of_thread[i].why.kind != FAILURE_NONE) {
            *why = s->of_thread[i].why;
            team_run(s->threads, detach, s);
            return false;
        }
    }
    return true;
}

sampler *sampler_open(const char *event, int threads, failure *why) {
    if (!check_permission(why)) {
        return NULL;
    }
    open_files_raise_limit();
    sampler *s = allocate(1, sizeof *s);
    *s = (sampler){.marks = {begin_steps, end_steps},
                   .threads = threads,
                   .of_thread = allocate((size_t)threads, sizeof(thread_samples)),
                   .addresses = json_array(),
                   .place_of_address = json_object(),
                   .stacks = json_object()};
    for (int i = 0; i < threads; i++) {
        s->of_thread[i].file = -1;
        s->of_thread[i].words = allocated(malloc(BUFFER_WORDS * sizeof(uintptr_t)));
    }
    // The first backtrace() loads the unwinder, which a signal handler must not do.
    backtrace((void *[1]){0}, 1);
    sigaction(SIGPROF, &(struct sigaction){.sa_handler = on_overflow, .sa_flags = SA_RESTART},
              &s->former_action);
    bool attached = strcmp(event, "auto") == 0
                        ? attach_team(s, "cycles", why) || attach_team(s, "task-clock", why)
                        : attach_team(s, event, why);
    if (!attached) {
        sampler_close(s);
        return NULL;
    }
    return s;
}

step_marks *sampler_marks(sampler *s) {
    return &s->marks;
}

static json_t *place_of(sampler *s, uintptr_t address) {
    char key[32];
    (void)snprintf(key, sizeof key, "%jx", (uintmax_t)address);
    if (!json_object_get(s->place_of_address, key)) {
        json_object_set_new(s->place_of_address, key,
                            json_integer((json_int_t)json_array_size(s->addresses)));
        json_array_append_new(s->addresses, json_integer((json_int_t)address));
    }
    return json_object_get(s->place_of_address, key);
}

static void count_stack(sampler *s, json_t *places) {
    char *key = json_line(places);
    json_int_t samples = json_get_integer(json_object_get(s->stacks, key), "samples", 0) + 1;
    json_object_set_new(s->stacks, key, json_pack("{sI so}", "samples", samples, "places", places));
    free(key);
}

void sampler_collect(sampler *s) {
    for (thread_samples *t = s->of_thread; t < s->of_thread + s->threads; t++) {
        for (size_t i = 0; i < t->used; i++) {
            json_t *places = json_array();
            for (; t->words[i]; i++) {
                json_array_insert(places, 0, place_of(s, t->words[i]));
            }
            count_stack(s, places);
            t->samples++;
        }
        t->used = 0;
    }
}

json_t *sampler_report(const sampler *s) {
    json_t *by_thread = json_array();
    json_int_t samples = 0;
    json_int_t lost = 0;
    for (const thread_samples *t = s->of_thread; t < s->of_thread + s->threads; t++) {
        json_array_append_new(by_thread, json_integer(t->samples));
        samples += t->samples;
        lost += t->lost;
    }
    json_t *stacks = json_array();
    for (void *at = json_object_iter(s->stacks); at; at = json_object_iter_next(s->stacks, at)) {
        json_array_append(stacks, json_object_iter_value(at));
    }
    return json_pack("{ss sI sI sI so sO so}", "event", s->event, "period", (json_int_t)s->period,
                     "samples", samples, "lost_samples", lost, "samples_by_thread", by_thread,
                     "addresses", s->addresses, "stacks", stacks);
}

void sampler_close(sampler *s) {
    team_run(s->threads, detach, s);
    sigaction(SIGPROF, &s->former_action, NULL);
    for (int i = 0; i < s->threads; i++) {
        free(s->of_thread[i].words);
    }
    json_decref(s->addresses);
    json_decref(s->place_of_address);
    json_decref(s->stacks);
    free(s->of_thread);
    free(s);
}
