#include "drivers/request.h"

#include "support/flags.h"
#include "support/sampling_events.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_THREADS = 4096, MOST_MODELLED = 256, DEFAULT_STEPS = 1000 };
static const long MOST_STEPS = 1000000000000;

const parameter measure_parameters[] = {
    [MEASURE_FRAMES] = {"frames", "auto",
                        "The steps that a sample is timed on. auto is 100, fewer for large scenes, "
                        "and with a skin goes on to the next rebuild of the pair list",
                        .least = 1, .most = 1e7},
    [MEASURE_LEAD_IN] = {"lead_in", "auto",
                         "Whole steps taken before those, untimed. auto is none if frames is "
                         "given, and else goes on to a rebuild of the pair list",
                         .least = 0, .most = 1e7},
    [MEASURE_CYCLES] = {"cycles", "1",
                        "With frames=auto, whole steps go on for so many rebuilds of the pair "
                        "list, if those come within 1,000 steps",
                        .least = 1, .most = 1000},
    {0},
};

// The flags that are not kept as they are given. Each is NULL if it is absent.
typedef struct {
    const char *grains, *steps, *frame_every, *snapshot_every, *threads, *pin_from, *seconds, *time;
    const char *backend, *ranks, *decomposition, *exchange, *diagnose;
    bool no_verify;
} flag_texts;

static bool read_flags(request *r, flag_texts *given, int count, char **arguments, failure *error) {
    const flag flags[] = {{"--scene", .value = &r->scene.name},
                          {"--shape", .value = &r->scene.shape},
                          {"--grains", .value = &given->grains},
                          {"--set", .values = &r->settings},
                          {"--broadphase", .value = &r->variants[BROADPHASE]},
                          {"--overlap", .value = &r->variants[OVERLAP]},
                          {"--summation", .value = &r->variants[SUMMATION]},
                          {"--integrator", .value = &r->variants[INTEGRATOR]},
                          {"--law", .value = &r->variants[LAW]},
                          {"--threads", .value = &given->threads},
                          {"--pin-from", .value = &given->pin_from},
                          {"--seconds", .value = &given->seconds},
                          {"--no-verify", .on = &given->no_verify},
                          {"--counters", .value = &r->counters},
                          {"--counter-backend", .value = &r->counter_backend},
                          {"--counter-stage", .value = &r->counter_stage},
                          {"--profile", .value = &r->profile},
                          {"--perf-control", .value = &r->perf_control},
                          {"--timeline", .value = &r->timeline},
                          {"--diagnose", .value = &given->diagnose},
                          {"--steps", .value = &given->steps},
                          {"--time", .value = &given->time},
                          {"--out", .value = &r->out},
                          {"--frame-every", .value = &given->frame_every},
                          {"--snapshot", .value = &r->snapshot},
                          {"--snapshot-every", .value = &given->snapshot_every},
                          {"--resume", .value = &r->resume},
                          {"--backend", .value = &given->backend},
                          {"--ranks", .value = &given->ranks},
                          {"--decomposition", .value = &given->decomposition},
                          {"--exchange", .value = &given->exchange},
                          {"--json", .on = &r->json},
                          {"--describe", .on = &r->describe},
                          {"--help", .on = &r->help},
                          {"-h", .on = &r->help},
                          {0}};
    return flags_read(program_invocation_short_name, count, arguments, flags, &r->scene.name,
                      error);
}

static bool read_seconds(const char *name, const char *text, double *seconds, failure *error) {
    if (!text) {
        return true;
    }
    char *end;
    *seconds = strtod(text, &end);
    return (*text && !*end && *seconds >= 0 && isfinite(*seconds)) ||
           refuse(error, "%s: '%s' is not a time in seconds", name, text);
}

static bool read_numbers(request *r, const flag_texts *given, failure *error) {
    bool unpinned = given->pin_from && strcmp(given->pin_from, "none") == 0;
    long threads = 1;
    long model_threads = 0;
    long pin_from = unpinned ? UNPINNED : 0;
    bool ok =
        flag_whole_number("--grains", given->grains, 1, MOST_GRAINS, &r->scene.grains, error) &&
        flag_whole_number("--steps", given->steps, 0, MOST_STEPS, &r->steps, error) &&
        flag_whole_number("--frame-every", given->frame_every, 1, MOST_STEPS, &r->frame_every,
                          error) &&
        flag_whole_number("--snapshot-every", given->snapshot_every, 1, MOST_STEPS,
                          &r->snapshot_every, error) &&
        flag_whole_number("--threads", given->threads, 1, MOST_THREADS, &threads, error) &&
        flag_whole_number("--diagnose", given->diagnose, 2, MOST_MODELLED, &model_threads, error) &&
        (unpinned ||
         flag_whole_number("--pin-from", given->pin_from, 0, MOST_THREADS, &pin_from, error)) &&
        read_seconds("--seconds", given->seconds, &r->seconds, error) &&
        read_seconds("--time", given->time, &r->time, error) &&
        (!given->steps || !given->time || refuse(error, "give either --steps or --time, not both"));
    r->threads = (int)threads;
    r->model_threads = (int)model_threads;
    r->pin_from = (int)pin_from;
    r->pins_simulation = given->pin_from && !unpinned;
    return ok;
}

// Splits each NAME=VALUE where it stands.
static bool read_options(request *r, failure *error) {
    option *items = allocate((size_t)r->settings.count, sizeof *items);
    r->options.items = items;
    for (int i = 0; i < r->settings.count; i++) {
        char *text = r->settings.items[i];
        char *equals = strchr(text, '=');
        if (!equals || equals == text) {
            return refuse(error, "--set: '%s' is not NAME=VALUE", text);
        }
        *equals = 0;
        items[r->options.count++] = (option){text, equals + 1};
    }
    return true;
}

// The drivers of the other back ends have taken their flags out before.
static bool check_backend(const flag_texts *given, failure *error) {
    if (given->backend && strcmp(given->backend, "cpu") != 0) {
        return refuse(
            error,
            "--backend: '%s' is not for this driver; simulate and contacts take cpu or opencl",
            given->backend);
    }
    if (given->ranks && strcmp(given->ranks, "1") != 0) {
        return refuse(error, "--ranks: '%s' is not available; this build has only 1", given->ranks);
    }
    return !(given->decomposition || given->exchange) ||
           refuse(error, "%s: this driver runs on one rank; ranks need simulation-mpi",
                  given->decomposition ? "--decomposition" : "--exchange");
}

bool request_parse(request *r, int count, char **arguments, failure *error) {
    *r = (request){.threads = 1, .seconds = 1, .steps = -1, .time = -1};
    r->scene.options = &r->options;
    flag_texts given = {0};
    if (!read_flags(r, &given, count, arguments, error) || !read_numbers(r, &given, error) ||
        !read_options(r, error) || !check_backend(&given, error)) {
        return false;
    }
    r->verify = !given.no_verify;
    r->scene.law = r->variants[LAW];
    return r->scene.name || r->help || r->describe ||
           refuse(error, "no scene is given; see --help");
}

bool request_steps(const request *r, const scene *s, long taken, long *steps, failure *error) {
    double duration = s->process.duration;
    double wanted = r->steps >= 0  ? (double)r->steps
                    : r->time >= 0 ? round(r->time / s->dt)
                    : duration > 0 ? greater(0, round(duration / s->dt) - (double)taken)
                                   : DEFAULT_STEPS;
    if (wanted > (double)MOST_STEPS) {
        return refuse(error, "%s: that time is %.3g steps of %.3g s, which no run could take",
                      r->time >= 0 ? "--time" : "duration", wanted, s->dt);
    }
    *steps = (long)wanted;
    return true;
}

bool request_check_saving(const request *r, bool simulates, const char *without_snapshots,
                          failure *error) {
    const char *of_snapshots = r->resume           ? "--resume"
                               : r->snapshot       ? "--snapshot"
                               : r->snapshot_every ? "--snapshot-every"
                                                   : NULL;
    if (r->model_threads > 0 && (simulates || without_snapshots)) {
        return refuse(error, "--diagnose is only for a measurement on the CPU's threads");
    }
    if (!simulates && (of_snapshots || r->frame_every)) {
        return refuse(error, "%s is only for simulate",
                      of_snapshots ? of_snapshots : "--frame-every");
    }
    if (of_snapshots && without_snapshots) {
        return refuse(error,
                      "%s cannot be used with %s: snapshots need the CPU, with any number of "
                      "--threads and --ranks",
                      of_snapshots, without_snapshots);
    }
    if (r->frame_every && !r->out) {
        return refuse(error, "--frame-every needs --out DIR, where the frames go");
    }
    if (r->snapshot_every && !r->snapshot) {
        return refuse(error, "--snapshot-every needs --snapshot FILE");
    }
    return !(r->snapshot && r->resume && r->steps == 0) ||
           refuse(error, "--snapshot: with --steps 0 it would only be a copy of %s", r->resume);
}

const char *request_profiling_flag(const request *r) {
    return r->profile        ? "--profile"
           : r->perf_control ? "--perf-control"
           : r->timeline     ? "--timeline"
                             : NULL;
}

bool request_check_profiling(const request *r, bool measures_on_cpu, failure *error) {
    if (request_profiling_flag(r) && !measures_on_cpu) {
        return refuse(error, "%s is only for a measurement on the CPU, with one rank",
                      request_profiling_flag(r));
    }
    if (!!r->profile + !!r->perf_control + !!r->timeline + !!r->counters > 1) {
        return refuse(error,
                      "give only one of --profile, --perf-control, --timeline and --counters");
    }
    return !r->profile || sampling_check_event("--profile", r->profile, error);
}

void request_free(request *r) {
    string_list_free(&r->settings);
    free((option *)r->options.items);
}
