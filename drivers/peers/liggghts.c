// The driver step-liggghts: whole steps of LIGGGHTS, with the scene's spheres and walls.

#include "drivers/peers/deck_run.h"
#include "drivers/peers/lammps_launch.h"
#include "drivers/peers/liggghts_check.h"
#include "drivers/peers/program.h"
#include "drivers/progress.h"
#include "drivers/startup.h"
#include "sim/settle.h"
#include "support/files.h"
#include "support/json.h"
#include "support/scratch.h"

#include <stdlib.h>
#include <string.h>

enum { SKIN, BIN_SIZE, STEPS };

static const parameter parameters[] = {
    [SKIN] = {"liggghts_skin", "auto", "The skin, as a fraction of the mean diameter",
              .least = 0.001, .most = 10},
    [BIN_SIZE] = {"liggghts_binsize", "auto", "The side of a bin, in mean diameters", .least = 0.1,
                  .most = 1000},
    [STEPS] = {"liggghts_steps", "1000", "Steps in a sample, which should span several list builds",
               .least = 1, .most = 1e8},
    {0},
};

// -1 for `auto`.
static double length_option(const request *r, int which) {
    bool automatic = strcmp(option_text(&r->options, &parameters[which]), "auto") == 0;
    return automatic ? -1 : option_number(&r->options, &parameters[which]);
}

static deck_settings settings_of(const request *r) {
    deck_settings settings = deck_faithful_settings();
    settings.skin = length_option(r, SKIN);
    settings.bin_size = length_option(r, BIN_SIZE);
    settings.ranks = r->threads;
    return settings;
}

// Each sample is a run that goes on from the last one with its neighbour list. Only the last
// prints statistics, which are of them all.
static bool take_samples(const deck *d, const lammps_launch *how, long samples,
                         process_result *result, failure *error) {
    char *script = NULL;
    size_t size = 0;
    FILE *out = allocated(open_memstream(&script, &size));
    deck_write_setup(out, d);
    for (long k = 1; k <= samples; k++) {
        fprintf(out, "run %ld pre %s post %s\n", d->steps, k == 1 ? "yes" : "no",
                k == samples ? "yes" : "no");
    }
    fputs("print \"Spheres left: $(atoms)\"\n", out);
    fclose(out);
    process_result_free(result);
    bool ran = lammps_run(how, allocated(script), result, error);
    free(script);
    return ran;
}

static bool read_samples(const deck *d, const char *output, json_t *record, failure *error) {
    size_t count = 0;
    for (const char *at = strstr(output, LOOP_TIME); at; at = strstr(at + 1, LOOP_TIME), count++) {
        json_array_append_new(json_object_get(record, "samples"),
                              json_finite(program_number_after(at, LOOP_TIME) / (double)d->steps));
    }
    double kept = program_number_after(output, "Spheres left:");
    if (count == 0 || isnan(kept)) {
        return fail(error, "LIGGGHTS ended without printing its results");
    }
    double builds = program_number_after(output, "Neighbor list builds =");
    json_t *work = json_object_get(record, "work");
    json_object_set_new(work, "pairs",
                        json_finite(program_number_after(output, "# of neighbors =")));
    json_object_set_new(work, "list_builds",
                        json_finite(builds / (double)d->steps / (double)count));
    json_object_set_new(record, "frames", json_integer(d->steps));
    program_note_version(record, output);
    if (kept != d->sphere_count) {
        program_wrong(record, "LIGGGHTS kept only %.0f of %d spheres", kept, d->sphere_count);
    } else if (builds == 0) {
        record_warn(record, "LIGGGHTS never rebuilt its neighbour list while it was timed, which "
                            "flatters it: raise liggghts_steps");
    }
    return true;
}

// LIGGGHTS cannot end a run by the clock, so a first sample tells how many to take.
static bool time_steps(const request *r, const deck *d, const lammps_launch *how, json_t *record,
                       failure *error) {
    process_result result = {0};
    bool timed = deck_write_data(d, how->folder, error) && take_samples(d, how, 1, &result, error);
    double wanted = timed ? r->seconds / program_number_after(result.output, LOOP_TIME) : 0;
    if (wanted > 1) {
        long samples = (long)lesser(ceil(wanted), lesser(1e4, 2e9 / (double)d->steps));
        timed = take_samples(d, how, samples, &result, error);
    }
    timed = timed && read_samples(d, result.output, record, error) &&
            (r->threads == 1 || lammps_record_ranks(how, &result, record, error));
    process_result_free(&result);
    return timed;
}

static bool check_and_time(const request *r, const deck *d, json_t *record, failure *error) {
    char *folder = scratch_make(error);
    if (!folder) {
        return false;
    }
    lammps_launch how = {&liggghts_dialect, folder, r->threads, r->pin_from};
    bool done = !r->verify || liggghts_check(d, &how, record, error);
    if (done && strcmp(json_get_text(record, "status", ""), "ok") == 0) {
        done = time_steps(r, d, &how, record, error);
    }
    scratch_remove(folder);
    return done;
}

static bool measure(const request *r, scene *s, json_t *record, failure *error) {
    if (s->kind == SHAPE_SPHERE && !scene_settle(s, 1, show_progress, error)) {
        return false;
    }
    long steps = (long)option_number(&r->options, &parameters[STEPS]);
    deck d = deck_of(s, &liggghts_dialect, settings_of(r), steps);
    bool done = deck_is_skipped(&d, record) || check_and_time(r, &d, record, error);
    deck_free(&d);
    return done;
}

static bool simulate(const request *r, const scene *s, json_t *record, failure *error) {
    return deck_simulate(r, s, &liggghts_dialect, settings_of(r), record, error);
}

int main(int argc, char **argv) {
    static const program_peer liggghts = {
        .info = {.name = "liggghts",
                 .description = "LIGGGHTS with the scene's spheres and walls",
                 .peer = true,
                 .parameters = parameters},
        .parallel = true,
        .measure = measure,
        .simulate = simulate,
    };
    return lammps_main(&liggghts, argc, argv);
}
