#include "harness/run/forecast.h"

#include "harness/profile/case_profile.h"

#include <math.h>

// Seconds for each body and frame, as seen with polyhedra on one core.
#define TIMED_PASS 1e-6
#define SET_UP 4e-6
#define VERIFYING 2e-5
#define WHOLE_RUN 2e-7 // with spheres, as long runs mostly have
#define SIMULATED_COUNTING 2e-3

// Bodies times frames, beyond which a driver verifies only a share of the pairs.
#define MOST_VERIFIED 7e6

// Seconds, whatever the scene.
#define START 0.1
#define START_OF_VALGRIND 8

#define EMULATION 20

// Processes differ more than passes do, so a long case gets more processes, not only longer ones.
double case_process_seconds(const bench_case *c) {
    const effort *e = &c->study->effort;
    return fmin(e->time_per_case / fmax(8, (double)e->repeats), sqrt(e->time_per_case) / 4);
}

forecast case_forecast(const bench_case *c) {
    if (case_is_skipped(c)) {
        return (forecast){0};
    }
    const effort *e = &c->study->effort;
    double work = json_get_number(c->record, "bodies", 0) * json_get_number(c->record, "frames", 1);
    double slowdown = c->tree->emulated ? EMULATION : 1;
    if (study_measures_runs(c->study)) {
        return (forecast){.round = slowdown * (START + WHOLE_RUN * work),
                          .rounds = (double)e->repeats};
    }
    double timed = fmax(case_process_seconds(c), slowdown * TIMED_PASS * work);
    double rounds = fmax((double)e->repeats, ceil(e->time_per_case / timed - 1e-9));
    forecast made = {.verifying = slowdown * VERIFYING * fmin(work, MOST_VERIFIED),
                     .round = slowdown * (START + SET_UP * work) + timed,
                     .rounds = e->most_repeats ? fmin(rounds, (double)e->most_repeats) : rounds};
    const counter_request *counters = &c->study->counters;
    if (counters->names.count && !c->tree->emulated) {
        double simulations = !counters->simulate ? 0 : counters->rerun_for_stages ? 6 : 1;
        made.counting = (1 + (double)counters->repeats) * made.round +
                        simulations * (START_OF_VALGRIND + SIMULATED_COUNTING * work);
    }
    made.counting += c->study->profiled ? PROFILE_SECONDS + 4 * made.round : 0;
    if (c->study->model_threads > 0 && !c->tree->emulated) { // three passes for each size of team
        made.counting += (3 + 3 * log2(fmax(16, (double)c->study->model_threads))) *
                         (TIMED_PASS + SET_UP) * work;
    }
    return made;
}

double case_estimated_seconds(const bench_case *c) {
    forecast of = case_forecast(c);
    return of.verifying + of.rounds * of.round + of.counting;
}
