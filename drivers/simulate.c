#include "drivers/simulate.h"

#include "drivers/counters/counters.h"
#include "drivers/progress.h"
#include "drivers/record.h"
#include "sim/output/final_table.h"
#include "sim/output/frames.h"
#include "sim/process/changes.h"
#include "sim/process/probes.h"
#include "sim/settle.h"
#include "support/clock.h"
#include "support/files.h"
#include "support/json.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

// The steps between two looks at the progress grow until they take this long.
static const double SECONDS_BETWEEN_LOOKS = 0.1;

enum { ENERGY_LOOKS = 32, DEFAULT_ROWS = 100 };

// No more than `steps`, and not past a multiple of `every`.
static long steps_until_due(long step, long every, long steps) {
    return every > 0 && every - step % every < steps ? every - step % every : steps;
}

static bool is_due(long every, long step) {
    return every > 0 && step % every == 0;
}

// A job on its way through the steps.
typedef struct {
    const simulate_job *job;
    const backend *backend;
    changing_run state;
    long steps;           // to take
    long first_step;      // since the scene was settled
    double first_time;    // of that step
    frame_series *frames; // if this process writes any
    probe_table probes;
    double probe_every; // in seconds
    energy_ledger ledger;
    long look_every;        // steps between looks at the energy
    double seconds;         // of the steps and the changes of bodies alone
    double updates;         // bodies times steps
    counter_session *meter; // of energy, or NULL
} running_job;

static bool count_steps(running_job *now, failure *error) {
    const request *r = now->job->request;
    const scene *s = now->job->scene;
    if (!request_steps(r, s, now->first_step, &now->steps, error)) {
        return false;
    }
    now->look_every = now->steps > 100L * ENERGY_LOOKS ? now->steps / ENERGY_LOOKS : 100;
    now->probe_every = s->process.probe_every > 0 ? s->process.probe_every
                                                  : ceil((double)now->steps / DEFAULT_ROWS) * s->dt;
    return true;
}

static bool add_frame(const running_job *now, long step, failure *error) {
    fetched_bodies bodies;
    if (!now->backend->fetch_bodies(now->state.run, &bodies, error)) {
        return false;
    }
    scene at_first = *bodies.scene;
    at_first.time = now->first_time;
    return !now->frames || frames_add(now->frames, &at_first, bodies.store, step, error);
}

// A run that has blown up gives no state, and so does not replace its last good snapshot.
static bool save(const running_job *now, long step, failure *error) {
    run_state state;
    if (!now->backend->take_state(now->state.run, false, &state, error)) {
        return false;
    }
    bool ok = now->backend->processes.only_helps ||
              snapshot_write(now->job->request->snapshot, &now->job->origin->traits, &state, step,
                             &now->ledger, error);
    run_state_free(&state);
    return ok;
}

// Those that the next row of probes.csv is due in.
static long steps_until_row(const running_job *now, long step) {
    return now->job->request->out
               ? scene_next_multiple(now->job->scene, now->probe_every, step) - step
               : LONG_MAX;
}

static void note_energy(running_job *now) {
    if (now->backend->energy) {
        energy_note(&now->ledger, now->backend->energy(now->state.run));
    }
}

static bool change_bodies(running_job *now, bool last, failure *error) {
    int warned = now->job->scene->warning_count;
    long since = now->state.since;
    double began = clock_seconds();
    bool ok = changing_run_change(&now->state, last, error);
    now->seconds += clock_seconds() - began;
    if (now->state.since != since) {
        now->ledger.work = 0; // the new run counts its own
        if (ok && last) {
            note_energy(now);
        }
    }
    const scene *s = now->job->scene;
    for (int i = warned; i < s->warning_count && !now->backend->processes.only_helps; i++) {
        fprintf(stderr, "warning: %s\n", s->warnings[i]);
        record_warn(now->job->record, "%s", s->warnings[i]);
    }
    return ok;
}

// The back end's own figures are of the steps since the bodies last changed.
static void add_keys_of_backend(const running_job *now) {
    const simulate_job *job = now->job;
    if (job->add_keys) {
        long steps = now->state.step - now->state.since;
        now->backend->take_tally(now->state.run);
        job->add_keys(job->context, now->state.run, steps < now->steps ? steps : now->steps,
                      job->record);
    }
}

// A snapshot is of the run before this step's changes, which a resumed run makes itself. Frames and
// probes are of the run after them.
static bool pause_run(running_job *now, long done, failure *error) {
    const request *r = now->job->request;
    long step = now->first_step + done;
    bool last = done == now->steps;
    bool snapshot_due = r->snapshot && (last || (done > 0 && is_due(r->snapshot_every, step)));
    bool frame_due = r->frame_every && (done == 0 || last || is_due(r->frame_every, step));
    bool row_due = r->out && (last || (done == 0 && !r->resume) ||
                              steps_until_row(now, now->state.step - 1) == 1);
    bool look_due = is_due(now->look_every, done) || !now->ledger.begun;
    if (done > 0 && (look_due || row_due || snapshot_due || last || now->job->scene->numbers)) {
        note_energy(now);
    }
    if (snapshot_due && !save(now, step, error)) {
        return false;
    }
    if (last) {
        add_keys_of_backend(now);
    }
    const energy_ledger *energy = now->backend->energy ? &now->ledger : NULL;
    return change_bodies(now, last, error) && (!frame_due || add_frame(now, step, error)) &&
           (!row_due || probes_add_row(&now->probes, &now->state, energy, error));
}

// To the next step at which all ranks pause.
static long steps_until_pause(const running_job *now, long done) {
    const request *r = now->job->request;
    long step = now->first_step + done;
    long steps = steps_until_due(done, now->look_every, now->steps - done);
    steps = steps_until_due(step, r->frame_every, steps_until_due(step, r->snapshot_every, steps));
    long row = steps_until_row(now, now->state.step);
    // A snapshot of version 1 has no balance, so that begins after one step.
    bool begins_balance = now->backend->energy && !now->ledger.begun;
    return begins_balance ? 1 : changing_run_steps_ahead(&now->state, row < steps ? row : steps);
}

static bool advance(running_job *now, long steps, double *seconds, failure *error) {
    if (now->meter) {
        counters_start(now->meter, 0);
    }
    double began = clock_seconds();
    bool ok = changing_run_advance(&now->state, steps, error);
    *seconds = clock_seconds() - began;
    if (now->meter) {
        counters_stop(now->meter, 0);
    }
    return ok;
}

// Other counters would need the steps again, or would slow them.
static bool open_meter(running_job *now, failure *error) {
    const request *r = now->job->request;
    if (!r->counters || strcmp(r->counters, "energy") != 0 || now->backend->processes.only_helps) {
        return true;
    }
    now->meter = counters_open(r->counters, NULL, 1, error);
    if (now->meter && counters_passes(now->meter) > 0) {
        counters_attach(now->meter, 0, 0);
    }
    return now->meter != NULL;
}

static void read_meter(const running_job *now) {
    if (now->meter) {
        counters_detach(now->meter, 0);
        json_object_set_new(now->job->record, "counters",
                            counters_report(now->meter, now->steps, now->seconds));
    }
}

// Shows their progress, and pauses for changes, output and the energy balance.
static bool take_steps(running_job *now, failure *error) {
    const scene *s = now->job->scene;
    double bodies = (double)json_get_integer(now->job->record, "bodies", 0);
    bool ok = pause_run(now, 0, error) && open_meter(now, error);
    for (long done = 0, batch = 1; ok && done < now->steps;) {
        long ahead = steps_until_pause(now, done);
        long steps = batch < ahead ? batch : ahead;
        double taken = 0;
        ok = advance(now, steps, &taken, error);
        now->seconds += taken;
        now->updates += (s->numbers ? s->body_count : bodies) * (double)steps;
        done += steps;
        batch *= steps == batch && taken < SECONDS_BETWEEN_LOOKS ? 2 : 1;
        ok = ok && (steps < ahead || pause_run(now, done, error));
        if (ok && !now->backend->processes.only_helps) {
            show_progress("simulating", done, now->steps);
        }
    }
    read_meter(now);
    return ok;
}

// A resumed run knows no contacts until it has taken a step. So if it is to take none, it is
// started from the snapshot's scene instead.
static bool begin(running_job *now, failure *error) {
    const snapshot *from = &now->job->origin->from;
    if (now->job->request->resume && now->steps > 0) {
        return changing_run_resume(&now->state, from->integrator, from->memory, error);
    }
    progress_function progress = now->backend->processes.only_helps ? NULL : show_progress;
    if (!changing_run_start(&now->state, error) ||
        !settle_run(&now->state, now->job->origin->settle, progress, error)) {
        return false;
    }
    note_energy(now);
    return true;
}

static json_t *energy_as_json(energy_balance e) {
    return json_pack("{s:o, s:o, s:o, s:o}", "kinetic", json_finite(e.kinetic), "potential",
                     json_finite(e.potential), "elastic", json_finite(e.elastic), "dissipated",
                     json_finite(e.dissipated));
}

static void warn_of_gain(const scene *s, const energy_ledger *energy, json_t *record) {
    double gain = energy && !s->numbers && !scene_is_driven(s) ? energy_gain(energy) : 0;
    if (gain > 0.01) {
        char *text = formatted("the energy has grown by %.3g%%, though nothing drives this scene. "
                               "%s. A dt that is too "
                               "long does it too",
                               100 * gain,
                               s->kind == SHAPE_SPHERE || s->law->needs_moment
                                   ? "Friction springs can add a little, and explicit-euler more"
                                   : "Not every law conserves energy: docs/laws.md says which do");
        fprintf(stderr, "warning: %s\n", text);
        record_warn(record, "%s", text);
        free(text);
    }
}

static bool print_summary(const running_job *now, summary total, failure *error) {
    const request *r = now->job->request;
    const scene *s = now->job->scene;
    json_t *record = now->job->record;
    const energy_ledger *energy = now->backend->energy ? &now->ledger : NULL;
    warn_of_gain(s, energy, record);
    if (s->numbers) {
        json_object_update_new(record, json_pack("{s:i, s:i}", "bodies", s->body_count, "grains",
                                                 scene_moving_count(s)));
    }
    long bodies = (long)json_get_integer(record, "bodies", 0);
    double seconds = now->seconds;
    double time = now->first_time + (double)now->steps * s->dt;
    double rate = now->updates / seconds;
    if (!r->json) {
        printf("%ld bodies, %ld steps in %.3g s: %.3g updates a second\n", bodies, now->steps,
               seconds, now->steps > 0 ? rate : 0);
        printf("%ld pairs, %ld contacts, coordination %.2f\n", total.pairs, total.contacts,
               json_get_integer(record, "grains", 0) > 0 ? total.coordination : 0);
        printf("kinetic energy %.6g J at t = %.6g s, state %016" PRIx64 "\n", total.kinetic_energy,
               time, total.state_hash);
        if (energy) {
            printf("potential %.6g J, elastic %.6g J, dissipated %.6g J\n", energy->now.potential,
                   energy->now.elastic, energy->now.dissipated);
        }
        return true;
    }
    json_object_del(record, "frames");
    if (r->resume) {
        json_object_set_new(record, "resumed_at_step", json_integer(now->first_step));
    }
    json_object_update_new(
        record,
        json_pack("{s:i, s:I, s:f, s:f, s:f, s:o, s:I, s:I, s:o, s:o, s:o, s:o, s:o, s:o}",
                  "threads", r->threads, "steps", (json_int_t)now->steps, "dt", s->dt, "time", time,
                  "seconds", seconds, "updates_per_second", json_finite(rate), "pairs",
                  (json_int_t)total.pairs, "contacts", (json_int_t)total.contacts, "coordination",
                  json_finite(total.coordination), "kinetic_energy",
                  json_finite(total.kinetic_energy), "momentum", record_vector(total.momentum),
                  "angular_momentum", record_vector(total.angular_momentum), "state_hash",
                  json_formatted("%016" PRIx64, total.state_hash), "peak_memory_bytes",
                  peak_memory_bytes()));
    json_object_set_new(record, "seconds_per_simulated_second",
                        json_finite(seconds / ((double)now->steps * s->dt)));
    json_object_set_new(record, "energy", energy ? energy_as_json(energy->now) : json_null());
    return record_print(json_incref(record), error);
}

static bool report(const running_job *now, failure *error) {
    const simulate_job *job = now->job;
    const backend *b = now->backend;
    const char *out = job->request->out;
    summary total;
    fetched_bodies bodies;
    if (!b->summarise(now->state.run, &total, error) ||
        (out && !b->fetch_bodies(now->state.run, &bodies, error))) {
        return false;
    }
    return b->processes.only_helps ||
           ((!out || final_table_write(out, bodies.scene, bodies.store, error)) &&
            print_summary(now, total, error));
}

bool simulate(const simulate_job *job, failure *error) {
    const request *r = job->request;
    const backend *b = job->backend;
    const scene *s = job->scene;
    running_job now = {.job = job,
                       .backend = b,
                       .state = {.backend = b, .scene = job->scene, .settings.keeps_energy = true},
                       .first_step = job->origin->from.step,
                       .first_time = s->time + (double)job->origin->settle * s->dt,
                       .ledger = job->origin->from.energy};
    if (!count_steps(&now, error) || !begin(&now, error)) {
        return changing_run_end(&now.state, false);
    }
    backend_begin_timing(b, now.state.run);
    if (r->frame_every && !b->processes.only_helps) {
        now.frames = frames_open(r->out, now.first_step);
    }
    bool ok = (!r->out || probes_open(&now.probes, r->out, &now.state, r->resume != NULL, error)) &&
              take_steps(&now, error) && report(&now, error);
    counters_close(now.meter);
    frames_close(now.frames);
    probes_close(&now.probes);
    return changing_run_end(&now.state, ok);
}
