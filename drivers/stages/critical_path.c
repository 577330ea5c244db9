#include "drivers/stages/critical_path.h"

#include "support/json.h"

enum {
    FEWEST_THREADS = 16, // at which serial work can be told from one overloaded thread
    MOST_TEAMS = 32,
};

static double sum_of(const double seconds[STAGES]) {
    double sum = 0;
    for (int stage = 0; stage < STAGES; stage++) {
        sum += seconds[stage];
    }
    return sum;
}

// A thread works alone for serial + excess / threads: one that has more than its share has less as
// the team grows, and serial work stays. Two sizes of team tell the two apart.
static double serial_seconds(const team_work *teams, int count, int stage) {
    const team_work *large = &teams[count - 1];
    const team_work *small = large;
    while (small > teams + 1 && 2 * small->threads > large->threads) {
        small--;
    }
    double serial = (large->threads * large->alone[stage] - small->threads * small->alone[stage]) /
                    (large->threads - small->threads);
    return fmax(0, fmin(serial, fmin(large->alone[stage], teams[0].work[stage])));
}

// A stage's path is its one-thread time over the threads, and three losses.
static json_t *describe_stage(const team_work *one, const team_work *team, double serial,
                              int stage) {
    double threads = team->threads;
    double uneven = fmax(team->path[stage] - team->work[stage] / threads, 0);
    double serial_loss = fmin(serial * (1 - 1 / threads), uneven);
    return json_pack("{s:f, s:f, s:f, s:f}", "seconds", team->path[stage], "serial", serial_loss,
                     "imbalance", uneven - serial_loss, "extra_work",
                     fmax(team->work[stage] - one->work[stage], 0) / threads);
}

static json_t *describe_team(const team_work *one, const team_work *team, const double *serial) {
    json_t *stages = json_object();
    for (int stage = 0; stage < STAGES; stage++) {
        if (one->work[stage] > 0) {
            json_object_set_new(stages, stage_names[stage],
                                describe_stage(one, team, serial[stage], stage));
        }
    }
    double seconds = sum_of(team->path);
    return json_pack("{s:i, s:f, s:o, s:f, s:o}", "threads", team->threads, "seconds", seconds,
                     "speedup", json_finite(sum_of(one->path) / seconds), "phases", team->phases,
                     "stages", stages);
}

json_t *critical_path_of(const team_work *teams, int count) {
    const team_work *one = &teams[0];
    double serial[STAGES];
    json_t *stages = json_object();
    for (int stage = 0; stage < STAGES; stage++) {
        serial[stage] = serial_seconds(teams, count, stage);
        if (one->work[stage] > 0) {
            json_object_set_new(stages, stage_names[stage],
                                json_pack("{s:f, s:f}", "seconds", one->work[stage], "serial_share",
                                          serial[stage] / one->work[stage]));
        }
    }
    json_t *points = json_array();
    for (int i = 0; i < count; i++) {
        json_array_append_new(points, describe_team(one, &teams[i], serial));
    }
    return json_pack("{s:n, s:o, s:o, s:o}", "reason", "serial_share",
                     json_finite(sum_of(serial) / sum_of(one->work)), "stages", stages, "points",
                     points);
}

json_t *critical_path(const scene *s, const recipe *r, timed_window window, int most_threads) {
    int most = most_threads > FEWEST_THREADS ? most_threads : FEWEST_THREADS;
    team_work teams[MOST_TEAMS];
    int count = 0;
    for (int threads = 1; threads <= most || threads <= r->threads; threads++) {
        bool power_of_two = (threads & (threads - 1)) == 0;
        if (!power_of_two && threads != most_threads && threads != r->threads) {
            continue;
        }
        recipe modelled = *r;
        modelled.threads = threads;
        failure why;
        if (!measure_team_work(s, &modelled, window, &teams[count++], &why)) {
            return json_pack("{s:o}", "reason", json_text(why.message));
        }
    }
    return critical_path_of(teams, count);
}
