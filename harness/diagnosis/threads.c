// Why threads are idle: by the critical path where there is one, or else by each thread's stages.

#include "harness/diagnosis/diagnosis.h"
#include "harness/diagnosis/verdict.h"

#include <math.h>
#include <string.h>

// Threads that are idle for this share of the step bound it.
static const double MUCH_IDLE = 0.15;

// Waiting that nothing explains has to be more: some comes with every barrier.
static const double MUCH_WAITING = 0.25;

// Below this share of the CPU, a thread's time in a stage says more of the machine than of the
// code.
static const double UNDISTURBED = 0.8;

static const double BRIEFEST_PHASE = 10e-6;

bool phases_too_brief(const json_t *point) {
    return json_get_number(point, "threads", 1) > 1 &&
           json_get_number(point, "seconds", NAN) <
               BRIEFEST_PHASE * json_get_number(point, "phases", NAN);
}

// One kind of loss of a critical path: its share of the path, and the stage that has most of it.
typedef struct {
    double share;
    const char *stage;
} loss;

static loss loss_of(const json_t *point, const char *kind) {
    loss found = {0, "no stage"};
    double most = 0;
    const char *name;
    json_t *stage;
    json_object_foreach(json_object_get(point, "stages"), name, stage) {
        double seconds = json_get_number(stage, kind, 0);
        found.share += seconds / json_get_number(point, "seconds", NAN);
        if (seconds > most) {
            most = seconds;
            found.stage = name;
        }
    }
    return found;
}

static const json_t *modelled_points(const diagnosis *d) {
    return json_object_get(json_object_get(d->record, "critical_path"), "points");
}

// Returns whether there is a sound model of the case's own threads.
static bool judge_by_model(diagnosis *d) {
    const json_t *points = modelled_points(d);
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        if (json_get_number(point, "threads", 0) != d->threads || phases_too_brief(point)) {
            continue;
        }
        loss serial = loss_of(point, "serial");
        loss uneven = loss_of(point, "imbalance");
        bool is_serial = serial.share > uneven.share;
        add_evidence(d,
                     "On the critical path, serial work idles them for %s, and imbalance for %s.",
                     percent(d, serial.share), percent(d, uneven.share));
        if (serial.share + uneven.share >= MUCH_IDLE) {
            d->bound = is_serial ? "serial work" : "imbalance";
            add_evidence(d, "Most of the %s is in %s.", d->bound,
                         is_serial ? serial.stage : uneven.stage);
        }
        return true;
    }
    return false;
}

// The stage in which the busiest thread is furthest ahead of the mean.
static void judge_by_stages(diagnosis *d) {
    const json_t *threads = json_object_get(json_object_get(d->record, "stage_pass"), "per_thread");
    size_t count = json_array_size(threads);
    const char *worst = NULL;
    double worst_most = 0;
    double worst_mean = 0;
    const char *name;
    json_t *ignored;
    json_object_foreach(json_array_get(threads, 0), name, ignored) {
        double most = 0;
        double mean = 0;
        for (size_t t = 0; t < count; t++) {
            double seconds = json_get_number(json_array_get(threads, t), name, 0);
            most = fmax(most, seconds);
            mean += seconds / (double)count;
        }
        if (strcmp(name, "waiting") != 0 && most - mean > worst_most - worst_mean) {
            worst = name;
            worst_most = most;
            worst_mean = mean;
        }
    }
    if (worst && worst_most - worst_mean >= MUCH_IDLE * d->step) {
        double own_share = worst_most / (worst_mean * (double)count);
        d->bound = own_share > 0.95 ? "serial work" : "imbalance";
        add_evidence(d, "One of the %zu does %s of the work in %s.", count, percent(d, own_share),
                     worst);
        if (own_share <= 0.95 && !modelled_points(d)) {
            add_evidence(d, "`diagnose: true` tells whether some of that is serial.");
        }
    }
}

static void judge_by_ranks(diagnosis *d, double waiting) {
    const json_t *ranks = json_object_get(d->record, "parallel");
    double excess = json_get_number(ranks, "time_imbalance", 0);
    double idle = excess * json_get_number(ranks, "computing", 0) / d->step;
    if (idle >= MUCH_IDLE && idle >= waiting / 2) {
        d->bound = "imbalance";
        add_evidence(d, "The busiest rank computes for %s longer than the mean.",
                     percent(d, excess));
    }
}

void judge_threads(diagnosis *d) {
    const json_t *stages = json_object_get(d->record, "stages");
    double waiting = json_get_number(stages, "waiting", NAN) / d->step;
    double messages = json_get_number(stages, "communication", 0) / d->step;
    double cpu_share = json_get_number(d->record, "cpu_share", 1);
    bool modelled = false;
    if (d->threads > 1 && !isnan(waiting)) {
        add_evidence(d, "The threads wait for %s of the step.", percent(d, waiting));
        if (messages > 0) {
            add_evidence(d, "Communication takes %s.", percent(d, messages));
        }
        modelled = judge_by_model(d);
        if (!modelled && cpu_share >= UNDISTURBED) {
            judge_by_stages(d);
            judge_by_ranks(d, waiting);
        }
    }
    if (cpu_share < UNDISTURBED) {
        add_evidence(d, "The process had a CPU for only %s of the time.", percent(d, cpu_share));
    }
    if (!d->bound && d->threads > 1 && waiting + messages >= MUCH_WAITING) {
        d->bound = "waiting";
        if (modelled && cpu_share >= UNDISTURBED) {
            add_evidence(d, "The rest is the cost of barriers, or cores of unequal speed.");
        }
    }
}

void foresee_scaling(diagnosis *d) {
    const json_t *points = modelled_points(d);
    const json_t *last = json_array_get(points, json_array_size(points) - 1);
    if (!last) {
        return;
    }
    static const char *const kinds[][2] = {{"serial", "serial work"},
                                           {"imbalance", "imbalance"},
                                           {"extra_work", "work that more threads add"}};
    size_t worst = 0;
    for (size_t k = 1; k < sizeof kinds / sizeof *kinds; k++) {
        worst = loss_of(last, kinds[k][0]).share > loss_of(last, kinds[worst][0]).share ? k : worst;
    }
    loss largest = loss_of(last, kinds[worst][0]);
    add_evidence(
        d,
        "The model bounds the speedup on %.0f threads at %s. Its largest loss there is %s, "
        "with %s of the path, mostly in %s.",
        json_get_number(last, "threads", NAN),
        value_in(d->memory, json_get_number(last, "speedup", NAN), UNIT_RATIO), kinds[worst][1],
        percent(d, largest.share), largest.stage);
    if (phases_too_brief(last)) {
        add_evidence(d,
                     "Its phases are too brief there, so it errs low and these shares are rough.");
    }
}
