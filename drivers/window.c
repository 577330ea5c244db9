#include "drivers/window.h"

#include "support/clock.h"
#include "support/json.h"

typedef struct {
    const backend *backend;
    void *run;
    failure *error;
    bool ran;
    int step;
} trial;

static trial trial_start(const backend *b, const scene *s, failure *error) {
    void *run = b->create(b, s, (run_settings){0}, error);
    return (trial){b, run, error, .ran = run && b->start(run, error)};
}

static void go_to(trial *t, int step) {
    if (t->ran && step > t->step) {
        t->ran = t->backend->advance(t->run, step - t->step, t->error);
        t->step = step;
    }
}

// Goes on until every process has rebuilt its list. False if that has not happened by `last`.
static bool reach_rebuild(trial *t, int last) {
    bool rebuilt = false;
    while (t->ran && t->step < last) {
        go_to(t, t->step + 1);
        rebuilt = t->ran && (rebuilt || t->backend->rebuilt(t->run));
        if (t->ran && greatest_of(t->backend->processes, !rebuilt) == 0) {
            return true;
        }
    }
    return false;
}

// The steps up to a rebuild that comes after `least` steps and is the `cycles`-th or later, or else
// up to the last one within `most` steps. 0 if there is none after `least`.
static int whole_cycles(trial *t, int least, int cycles, int most) {
    int begin = t->step;
    int steps = 0;
    for (int n = 0; (steps < least || n < cycles) && reach_rebuild(t, begin + most); n++) {
        steps = t->step - begin;
    }
    return steps >= least ? steps : 0;
}

bool choose_window(const backend *b, const scene *s, frame_plan plan, timed_window *window,
                   failure *error) {
    *window = (timed_window){plan.lead_in, plan.count};
    if (!plan.to_rebuild) {
        return true;
    }
    int most = plan.count + LONGEST_WAIT;
    trial t = trial_start(b, s, error);
    if (plan.lead_in == FIND_LEAD_IN) {
        window->lead_in = whole_cycles(&t, plan.count / 2, (plan.cycles + 1) / 2, most);
        if (window->lead_in == 0) {
            *window = (timed_window){plan.count, LONGEST_WAIT};
            return backend_end_run(b, t.run, t.ran);
        }
    }
    if (t.ran && t.step > window->lead_in) { // it has waited in vain for more cycles
        backend_end_run(b, t.run, true);
        t = trial_start(b, s, error);
    }
    go_to(&t, window->lead_in);
    int frames = whole_cycles(&t, plan.count, plan.cycles, most);
    window->frames = frames > 0 ? frames : most;
    return backend_end_run(b, t.run, t.ran);
}

static const struct {
    const char *name;
    rare_kind within; // the work that a step with this one has too
} kinds[RARE_KINDS] = {[RARE_REBUILD] = {"rebuilds", NO_RARE_WORK},
                       [RARE_REORDERING] = {"reorderings", RARE_REBUILD},
                       [RARE_GHOSTS] = {"ghost_choices", NO_RARE_WORK},
                       [RARE_MIGRATION] = {"migrations", RARE_GHOSTS}};

static double time_step_with(trial *t, rare_kind kind) {
    process_group group = t->backend->processes;
    t->backend->hasten(t->run, kind);
    greatest_of(group, 0);
    double began = clock_seconds();
    go_to(t, t->step + 1);
    return t->ran ? greatest_of(group, clock_seconds() - began) : 0;
}

// The least time of a step with each kind, in up to three rounds while those are short. The plain
// step follows the rebuild, when another is least likely.
static void time_steps(trial *t, rare_cycles seen, double seconds[RARE_KINDS + 1]) {
    static const rare_kind order[] = {RARE_REBUILD, NO_RARE_WORK, RARE_REORDERING, RARE_GHOSTS,
                                      RARE_MIGRATION};
    double spent = 0;
    for (int round = 0; round < 3 && spent < 0.5; round++) {
        for (const rare_kind *kind = order; t->ran && kind <= order + RARE_KINDS; kind++) {
            if (*kind == NO_RARE_WORK || !isnan(seen.of[*kind])) {
                double taken = time_step_with(t, *kind);
                seconds[*kind] = round == 0 ? taken : fmin(seconds[*kind], taken);
                spent += taken;
            }
        }
    }
}

static json_t *describe_rare_work(rare_cycles before, rare_cycles after, const double *seconds,
                                  int frames) {
    json_t *all = json_object();
    double missing = 0;
    for (rare_kind k = 0; k < RARE_KINDS; k++) {
        if (!isnan(after.of[k])) {
            double timed = floor(after.of[k]) - floor(before.of[k]);
            double due = fmax(0, after.of[k] - before.of[k]);
            double each = fmax(0, seconds[k] - seconds[kinds[k].within]);
            missing += (due - timed) * each / frames;
            json_object_set_new(all, kinds[k].name,
                                json_pack("{s:I, s:f, s:f}", "timed", (json_int_t)timed, "due", due,
                                          "seconds_each", each));
        }
    }
    json_object_set_new(all, "missing_seconds_per_step", json_finite(missing));
    return all;
}

bool add_rare_work(const backend *b, const scene *s, timed_window window, json_t *record,
                   failure *error) {
    if (!b->cycles) {
        return true;
    }
    trial t = trial_start(b, s, error);
    go_to(&t, window.lead_in);
    rare_cycles before = t.ran ? b->cycles(t.run) : (rare_cycles){0};
    go_to(&t, window.lead_in + window.frames);
    rare_cycles after = t.ran ? b->cycles(t.run) : (rare_cycles){0};
    double seconds[RARE_KINDS + 1] = {0};
    time_steps(&t, after, seconds);
    if (t.ran) {
        json_object_set_new(record, "rare_work",
                            describe_rare_work(before, after, seconds, window.frames));
    }
    return backend_end_run(b, t.run, t.ran);
}
