#include "drivers/peers/deck_run.h"

#include "drivers/peers/lammps_launch.h"
#include "drivers/peers/program.h"
#include "support/files.h"
#include "support/json.h"
#include "support/scratch.h"

#include <stdlib.h>
#include <string.h>

bool deck_is_skipped(const deck *d, json_t *record) {
    char *objection = deck_objection(d);
    failure why;
    bool skipped = objection || !lammps_can_run(d->dialect, d->settings.ranks, &why);
    if (skipped) {
        program_skipped(record, objection ? objection : why.message);
    }
    for (int k = 0; !skipped && k < d->notes.count; k++) {
        record_warn(record, "in %s, %s", d->dialect->title, d->notes.items[k]);
    }
    free(objection);
    return skipped;
}

// Without the start of the program, and without the setting up after each stop.
static double loop_seconds(const char *output) {
    double sum = 0;
    for (const char *at = strstr(output, LOOP_TIME); at; at = strstr(at + 1, LOOP_TIME)) {
        sum += program_number_after(at, LOOP_TIME);
    }
    return sum;
}

static void record_run(const deck *d, const char *output, json_t *record) {
    double seconds = loop_seconds(output);
    double simulated = (double)d->steps * d->scene->dt;
    double updates = (double)d->steps * d->scene->body_count;
    program_note_version(record, output);
    json_object_update_new(
        record,
        json_pack("{s:I, s:f, s:f, s:o, s:o, s:o}", "steps", (json_int_t)d->steps, "dt",
                  d->scene->dt, "time", d->scene->time + simulated, "seconds", json_finite(seconds),
                  "updates_per_second", json_finite(updates / seconds),
                  "seconds_per_simulated_second", json_finite(seconds / simulated)));
}

static bool keep_probes(const char *folder, const char *out, failure *error) {
    char *from = formatted("%s/" DECK_PROBES_FILE, folder);
    char *to = formatted("%s/" DECK_PROBES_FILE, out);
    bool kept = program_copy_file(from, to, error);
    free(from);
    free(to);
    return kept;
}

static bool run_deck(const request *r, const deck *d, json_t *record, failure *error) {
    char *folder = !r->out || folder_make(r->out, error) ? scratch_make(error) : NULL;
    if (!folder) {
        return false;
    }
    lammps_launch how = {d->dialect, folder, r->threads, r->pin_from};
    // The deck jumps within itself, which it cannot do in a pipe.
    char *script = formatted("include %s\n", d->dialect->script);
    process_result result = {0};
    bool ran = deck_write(d, folder, error) && lammps_run(&how, script, &result, error) &&
               (r->threads == 1 || lammps_record_ranks(&how, &result, record, error)) &&
               (!r->out || keep_probes(folder, r->out, error));
    if (ran) {
        record_run(d, result.output, record);
    }
    process_result_free(&result);
    free(script);
    scratch_remove(folder);
    return ran;
}

bool deck_simulate(const request *r, const scene *s, const dialect *language,
                   deck_settings settings, json_t *record, failure *error) {
    long steps = 0;
    if (!request_steps(r, s, 0, &steps, error)) {
        return false;
    }
    deck d = deck_of(s, language, settings, steps);
    bool done = deck_is_skipped(&d, record) || run_deck(r, &d, record, error);
    deck_free(&d);
    return done;
}
