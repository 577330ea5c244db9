// The driver step-lammps: whole steps of LAMMPS, with Hertz spheres in the scene's drum, or with
// the scene's own spheres or clumps.

#include "drivers/peers/deck_run.h"
#include "drivers/peers/lammps_input.h"
#include "drivers/peers/lammps_launch.h"
#include "drivers/peers/program.h"
#include "drivers/peers/rebuild_cycles.h"
#include "drivers/progress.h"
#include "drivers/startup.h"
#include "kernels/core/memory.h"
#include "sim/settle.h"
#include "sim/settled_cache.h"
#include "support/files.h"
#include "support/hash.h"
#include "support/json.h"
#include "support/scratch.h"

#include <inttypes.h>
#include <stdlib.h>

enum { SKIN, CHECK, SORT, NEWTON, PAIR, FRAME, STEPS, NEIGHBOR, CLASSES };

static const parameter parameters[] = {
    [SKIN] = {"lammps_skin", "0.08", "The skin, as a fraction of the mean diameter", NULL, 0, 2},
    [CHECK] = {"lammps_check", "10", "Steps between checks of the neighbour list", NULL, 1, 1e4},
    [SORT] = {"lammps_sort", "1000", "Steps between spatial sorts; 0 for none", NULL, 0, 1e9},
    [NEWTON] = {"lammps_newton", "off", "LAMMPS's `newton` setting",
                (const char *const[]){"off", "on", NULL}, 0, 0},
    [PAIR] = {"lammps_pair", "hertz-history",
              "gran/hertz/history; the same law in granular; or ours, in granular",
              (const char *const[]){"hertz-history", "granular", "tsuji", NULL}, 0, 0},
    [FRAME] = {"lammps_frame", "laboratory", "Turn the walls; or turn gravity, which is inexact",
               (const char *const[]){"laboratory", "drum", NULL}, 0, 0},
    [STEPS] = {"lammps_steps", "1000", "Steps in a sample, which ends at its last list build", NULL,
               1, 1e8},
    [NEIGHBOR] = {"lammps_neighbor", "bin", "The `neighbor` style; multi suits unequal spheres",
                  (const char *const[]){"bin", "multi", NULL}, 0, 0},
    [CLASSES] = {"lammps_classes", "3", "The size classes of `neighbor multi`", NULL, 1, 32},
    {0},
};

// One measurement's LAMMPS runs.
typedef struct {
    const request *request;
    json_t *record;
    lammps_model model;
    const deck *spheres; // if the scene is run as it is, instead of by the model
    deck_settings settings;
    char *folder; // temporary
    lammps_launch launch;
    char *data_path, *restart_path;
} session;

static bool settle(const session *s, const char *data, const char *script, failure *error) {
    process_result result = {0};
    bool settled = file_write(s->data_path, data, strlen(data), error) &&
                   lammps_run(&(lammps_launch){&lammps_dialect, s->folder, 1, UNPINNED}, script,
                              &result, error);
    process_result_free(&result);
    return settled;
}

// Runs the timing script from the settled state, which is cached.
static bool settle_and_time(const session *s, process_result *result, failure *error) {
    char *data = lammps_data(&s->model);
    char *settling = lammps_settle_script(&s->model, &s->settings);
    long steps = (long)option_number(&s->request->options, &parameters[STEPS]);
    char *timing = lammps_timing_script(&s->model, &s->settings, steps, s->request->seconds);
    uint64_t key = hash_text(hash_text(HASH_START, data), settling);
    char *cache = settled_cache_folder();
    char *entry = cache ? formatted("%s/lammps-%016" PRIx64 ".restart", cache, key) : NULL;

    // An entry that is damaged, or that another LAMMPS wrote, is made again.
    failure ignored;
    bool timed = entry && program_copy_file(entry, s->restart_path, &ignored) &&
                 lammps_run(&s->launch, timing, result, &ignored);
    if (!timed && settle(s, data, settling, error)) {
        if (entry && !(folder_make(cache, &ignored) &&
                       program_copy_file(s->restart_path, entry, &ignored))) {
            record_warn(s->record, "LAMMPS's settled state was not cached: %s", ignored.message);
        }
        process_result_free(result);
        timed = lammps_run(&s->launch, timing, result, error);
    }
    free(entry);
    free(cache);
    free(timing);
    free(settling);
    free(data);
    return timed;
}

// From our settled state.
static bool time_spheres(const session *s, process_result *result, failure *error) {
    char *script = lammps_deck_timing_script(s->spheres, s->request->seconds);
    bool timed = deck_write_data(s->spheres, s->folder, error) &&
                 lammps_run(&s->launch, script, result, error);
    free(script);
    return timed;
}

// Spheres have no reference to be compared with, so the bed must at least be a plausible one.
static void judge_drum(const session *s, const json_t *census) {
    json_t *record = s->record;
    const json_t *work = json_object_get(record, "work");
    double kept = json_get_number(census, "spheres", 0) - json_get_number(census, "escaped", 0);
    double coordination = json_get_number(work, "coordination", NAN);
    double slip = json_get_number(work, "bed_spin_over_drum_spin", NAN) - 1;
    if (kept != s->model.grains) {
        program_wrong(record, "LAMMPS kept only %.0f of %d spheres in the drum", kept,
                      s->model.grains);
    } else if (!(coordination <= 8)) {
        program_wrong(record, "LAMMPS's coordination of %.1f is no granular bed's", coordination);
    } else if (coordination < 3 || !(fabs(slip) < 2)) {
        record_warn(record,
                    "LAMMPS's bed is not settled: its coordination is %.1f, and it turns at %.1f "
                    "times the drum's speed",
                    coordination, slip + 1);
    }
}

static void judge_builds(json_t *record, const json_t *last_sample) {
    if (json_get_number(last_sample, "dangerous_builds", 0) > 0) {
        program_wrong(record, "LAMMPS may have missed contacts, as it reports dangerous builds: "
                              "raise lammps_skin or lower lammps_check");
    }
}

static void read_drum_census(const session *s, const json_t *census, json_t *work) {
    double ends = json_get_number(census, "sphere_contacts", NAN);
    double on_walls = json_get_number(census, "wall_contacts", NAN);
    double spin = json_get_number(census, "bed_spin", NAN) / s->model.drum.spin;
    spin += s->settings.in_drum_frame ? 1 : 0;
    json_object_set_new(work, "contacts", json_finite(ends / 2 + on_walls));
    json_object_set_new(work, "coordination", json_finite((ends + on_walls) / s->model.grains));
    json_object_set_new(work, "bed_spin_over_drum_spin", json_finite(spin));
    judge_drum(s, census);
}

static void read_sphere_census(const session *s, const json_t *census, json_t *work) {
    json_object_set_new(work, "contacts",
                        json_finite(json_get_number(census, "sphere_contacts", NAN) / 2));
    json_object_set_new(work, "kinetic_energy",
                        json_finite(json_get_number(census, "kinetic_energy", NAN)));
    double kept = json_get_number(census, "spheres", 0);
    int count = s->spheres->sphere_count;
    if (kept != count) {
        program_wrong(s->record, "LAMMPS kept only %.0f of %d spheres", kept, count);
    }
}

static double increase(const json_t *before, const json_t *after, const char *key) {
    return json_get_number(after, key, 0) - json_get_number(before, key, 0);
}

// Returns the last report of the timed run, or NULL if there is none.
static const json_t *read_samples(const session *s, const json_t *reports) {
    window_cut cut = cut_window((long)option_number(&s->request->options, &parameters[STEPS]));
    timed_piece *pieces = allocate(json_array_size(reports), sizeof *pieces);
    long count = 0;
    const json_t *last = NULL;
    for (size_t i = 0; i + 1 < json_array_size(reports); i++) {
        const json_t *next = json_array_get(reports, i);
        if (increase(last, next, "step") > 0) {
            pieces[count++] =
                (timed_piece){increase(last, next, "seconds"), increase(last, next, "builds") > 0};
            last = next;
        }
    }
    json_object_set_new(s->record, "frames", json_integer(window_steps(cut)));
    if (!sample_between_rebuilds(pieces, count / cut.pieces, cut,
                                 json_object_get(s->record, "samples"))) {
        program_warn_of_few_rebuilds(s->record, "LAMMPS", parameters[STEPS].name);
    }
    free(pieces);
    return last;
}

static bool read_results(const session *s, const char *output, failure *error) {
    json_t *reports = program_reports(output);
    const json_t *census = json_array_get(reports, json_array_size(reports) - 1);
    const json_t *last = read_samples(s, reports);
    bool complete = last && json_object_get(census, "spheres");
    if (complete) {
        double builds = json_get_number(last, "builds", NAN) / json_get_number(last, "step", NAN);
        json_t *work = json_object_get(s->record, "work");
        json_object_set_new(work, "pairs",
                            json_finite(program_number_after(output, "# of neighbors =")));
        json_object_set_new(work, "list_builds", json_finite(builds));
        program_note_version(s->record, output);
        (s->spheres ? read_sphere_census : read_drum_census)(s, census, work);
        judge_builds(s->record, last);
    }
    json_decref(reports);
    return complete || fail(error, "LAMMPS ended without printing its results");
}

static deck_settings settings_of(const option_list *options, int ranks) {
    return (deck_settings){
        .general_pair_style = option_choice(options, &parameters[PAIR]) >= 1,
        .tsuji = option_choice(options, &parameters[PAIR]) == 2,
        .multi = option_choice(options, &parameters[NEIGHBOR]) == 1,
        .size_classes = (int)option_number(options, &parameters[CLASSES]),
        .ranks = ranks,
        .newton = option_choice(options, &parameters[NEWTON]) == 1,
        .in_drum_frame = option_choice(options, &parameters[FRAME]) == 1,
        .skin = option_number(options, &parameters[SKIN]),
        .check_every = (long)option_number(options, &parameters[CHECK]),
        .sort_every = (long)option_number(options, &parameters[SORT]),
    };
}

static bool time_session(session *s, failure *error) {
    const request *r = s->request;
    s->folder = scratch_make(error);
    if (!s->folder) {
        return false;
    }
    s->launch = (lammps_launch){&lammps_dialect, s->folder, r->threads, r->pin_from};
    s->data_path = formatted("%s/" DECK_DATA_FILE, s->folder);
    s->restart_path = formatted("%s/" LAMMPS_RESTART_FILE, s->folder);
    process_result result = {0};
    bool measured = (s->spheres ? time_spheres : settle_and_time)(s, &result, error) &&
                    read_results(s, result.output, error);
    if (measured && r->threads > 1) {
        measured = lammps_record_ranks(&s->launch, &result, s->record, error);
    }
    process_result_free(&result);
    free(s->data_path);
    free(s->restart_path);
    scratch_remove(s->folder);
    return measured;
}

static bool measure_as_it_is(session s, scene *given, failure *error) {
    if (!scene_settle(given, 1, show_progress, error)) {
        return false;
    }
    long steps = (long)option_number(&s.request->options, &parameters[STEPS]);
    deck spheres = deck_of(given, &lammps_dialect, s.settings, steps);
    s.spheres = &spheres;
    bool done = deck_is_skipped(&spheres, s.record) || time_session(&s, error);
    deck_free(&spheres);
    return done;
}

// A drum gets LAMMPS's own cylinder, which costs it far less than a ring of turning planes.
static bool measure(const request *r, scene *given, json_t *record, failure *error) {
    session s = {.request = r, .record = record, .settings = settings_of(&r->options, r->threads)};
    bool clumps = given->kind == SHAPE_CLUMP;
    json_object_set_new(record, "used_shape",
                        json_text(shape_kind_name(clumps ? SHAPE_CLUMP : SHAPE_SPHERE)));
    const char *obstacle = program_law_obstacle(given);
    obstacle = obstacle ? obstacle : lammps_model_of(given, &s.model);
    bool only_as_it_is = s.settings.tsuji || s.settings.multi || given->normal_spring > 0;
    if (clumps || (given->kind == SHAPE_SPHERE && (obstacle || only_as_it_is))) {
        return measure_as_it_is(s, given, error);
    }
    if (obstacle || only_as_it_is) {
        return program_skipped(record,
                               obstacle ? obstacle : "`tsuji` and `multi` need a scene of spheres");
    }
    failure why;
    return lammps_can_run(&lammps_dialect, r->threads, &why) ? time_session(&s, error)
                                                             : program_skipped(record, why.message);
}

// A whole run is judged by its physics, so the law is ours unless the user chooses, and every step
// checks the neighbours.
static bool simulate(const request *r, const scene *s, json_t *record, failure *error) {
    deck_settings settings = settings_of(&r->options, r->threads);
    json_t *used = json_object_get(record, "options");
    if (option_text(&r->options, &parameters[PAIR]) == parameters[PAIR].fallback) {
        settings.general_pair_style = settings.tsuji = true;
        json_object_set_new(used, parameters[PAIR].name, json_string("tsuji"));
    }
    settings.check_every = 1;
    json_object_set_new(used, parameters[CHECK].name, json_integer(1));
    return deck_simulate(r, s, &lammps_dialect, settings, record, error);
}

int main(int argc, char **argv) {
    static const program_peer lammps = {
        .info = {.name = "lammps",
                 .description =
                     "LAMMPS with the scene's spheres or clumps, or spheres for the drum's grains",
                 .peer = true,
                 .parameters = parameters},
        .parallel = true,
        .measure = measure,
        .simulate = simulate,
    };
    return lammps_main(&lammps, argc, argv);
}
