// The driver step-liggghts: whole steps of LIGGGHTS, with the scene's spheres and walls.

#include "drivers/peers/deck_run.h"
#include "drivers/peers/lammps_launch.h"
#include "drivers/peers/liggghts_check.h"
#include "drivers/peers/program.h"
#include "drivers/peers/rebuild_cycles.h"
#include "drivers/progress.h"
#include "drivers/startup.h"
#include "kernels/core/memory.h"
#include "sim/settle.h"
#include "support/files.h"
#include "support/json.h"
#include "support/scratch.h"

#include <stdlib.h>
#include <string.h>

enum { SKIN, BIN_SIZE, STEPS };

enum { MOST_WINDOWS = 200, WINDOWS_TO_FIND_A_REBUILD = 4 };

#define BUILDS "Neighbor list builds ="
#define SPHERES_LEFT "Spheres left:"

static const parameter parameters[] = {
    [SKIN] = {"liggghts_skin", "auto", "The skin, as a fraction of the mean diameter",
              .least = 0.001, .most = 10},
    [BIN_SIZE] = {"liggghts_binsize", "auto", "The side of a bin, in mean diameters", .least = 0.1,
                  .most = 1000},
    [STEPS] = {"liggghts_steps", "1000", "Steps in a sample, which ends at its last list build",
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

// LIGGGHTS tells of its rebuilds only at the end of a run, so a window of `liggghts_steps` is
// several runs. Each goes on from the last one with its neighbour list.
typedef struct {
    window_cut cut;
    long windows;
    process_result result;
    double seconds, builds;
    json_t *samples;
    bool has_cycles;
} timing;

static bool read_pieces(timing *t, failure *error) {
    long count = t->windows * t->cut.pieces;
    timed_piece *pieces = allocate((size_t)count, sizeof *pieces);
    const char *at = t->result.output;
    t->seconds = t->builds = 0;
    for (long i = 0; at && i < count; i++) {
        const char *loop = strstr(at, LOOP_TIME);
        at = loop ? strstr(loop, BUILDS) : NULL;
        if (at) {
            double builds = program_number_after(at, BUILDS); // since the first run
            pieces[i] = (timed_piece){program_number_after(loop, LOOP_TIME), builds > t->builds};
            t->seconds += pieces[i].seconds;
            t->builds = builds;
        }
    }
    json_array_clear(t->samples);
    t->has_cycles = at && sample_between_rebuilds(pieces, t->windows, t->cut, t->samples);
    free(pieces);
    return (at && strstr(at, SPHERES_LEFT)) ||
           fail(error, "LIGGGHTS ended without printing its results");
}

static bool run_windows(const deck *d, const lammps_launch *how, timing *t, failure *error) {
    char *script = NULL;
    size_t size = 0;
    FILE *out = allocated(open_memstream(&script, &size));
    deck_write_setup(out, d);
    for (long k = 0; k < t->windows * t->cut.pieces; k++) {
        fprintf(out, "run %ld pre %s\n", t->cut.piece_steps, k == 0 ? "yes" : "no");
    }
    fputs("print \"" SPHERES_LEFT " $(atoms)\"\n", out);
    fclose(out);
    process_result_free(&t->result);
    bool ran = lammps_run(how, allocated(script), &t->result, error);
    free(script);
    return ran && read_pieces(t, error);
}

static void record_work(const deck *d, const timing *t, json_t *record) {
    const char *output = t->result.output;
    long window = window_steps(t->cut);
    json_t *work = json_object_get(record, "work");
    json_object_set_new(work, "pairs",
                        json_finite(program_number_after(output, "# of neighbors =")));
    json_object_set_new(work, "list_builds",
                        json_finite(t->builds / (double)(window * t->windows)));
    json_object_set_new(record, "frames", json_integer(window));
    program_note_version(record, output);
    double kept = program_number_after(output, SPHERES_LEFT);
    if (kept != d->sphere_count) {
        program_wrong(record, "LIGGGHTS kept only %.0f of %d spheres", kept, d->sphere_count);
    } else if (!t->has_cycles) {
        program_warn_of_few_rebuilds(record, "LIGGGHTS", parameters[STEPS].name);
    }
}

// LIGGGHTS cannot end a run by the clock, so a first window tells how many to take.
static long windows_wanted(const request *r, const timing *first) {
    double least = first->has_cycles ? 1 : WINDOWS_TO_FIND_A_REBUILD;
    double most = lesser(MOST_WINDOWS, 2e9 / (double)window_steps(first->cut));
    return (long)lesser(greater(round(r->seconds / first->seconds), least), most);
}

static bool time_steps(const request *r, const deck *d, const lammps_launch *how, json_t *record,
                       failure *error) {
    timing t = {
        .cut = cut_window(d->steps), .windows = 1, .samples = json_object_get(record, "samples")};
    bool timed = deck_write_data(d, how->folder, error) && run_windows(d, how, &t, error);
    t.windows = timed ? windows_wanted(r, &t) : 1;
    timed = timed && (t.windows == 1 || run_windows(d, how, &t, error));
    if (timed) {
        record_work(d, &t, record);
    }
    timed = timed && (r->threads == 1 || lammps_record_ranks(how, &t.result, record, error));
    process_result_free(&t.result);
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
