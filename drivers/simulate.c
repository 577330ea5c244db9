#include "drivers/simulate.h"

#include "drivers/progress.h"
#include "drivers/record.h"
#include "sim/output/final_table.h"
#include "sim/output/frames.h"
#include "support/clock.h"
#include "support/files.h"
#include "support/json.h"

#include <inttypes.h>
#include <stdlib.h>

// The steps between two looks at the progress grow until they take this long.
static const double SECONDS_BETWEEN_LOOKS = 0.1;

enum { ENERGY_LOOKS = 32 };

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
    void *run;
    long first_step;      // since the scene was settled
    double first_time;    // of that step
    frame_series *frames; // if this process writes any
    energy_ledger ledger;
    double seconds; // of the steps alone
} running_job;

static bool add_frame(const running_job *now, long step, failure *error) {
    fetched_bodies bodies;
    if (!now->backend->fetch_bodies(now->run, &bodies, error)) {
        return false;
    }
    scene at_first = *bodies.scene;
    at_first.time = now->first_time;
    return !now->frames || frames_add(now->frames, &at_first, bodies.store, step, error);
}

// A run that has blown up gives no state, and so does not replace its last good snapshot.
static bool save(const running_job *now, long step, failure *error) {
    run_state state;
    if (!now->backend->take_state(now->run, false, &state, error)) {
        return false;
    }
    bool ok = now->backend->processes.only_helps ||
              snapshot_write(now->job->request->snapshot, &now->job->origin->traits, &state, step,
                             &now->ledger, error);
    run_state_free(&state);
    return ok;
}

static bool write_what_is_due(const running_job *now, long done, failure *error) {
    const request *r = now->job->request;
    long step = now->first_step + done;
    bool last = done == r->steps;
    bool frame_due = r->frame_every && (done == 0 || last || is_due(r->frame_every, step));
    bool snapshot_due = r->snapshot && (last || (done > 0 && is_due(r->snapshot_every, step)));
    return (!frame_due || add_frame(now, step, error)) && (!snapshot_due || save(now, step, error));
}

static void note_energy(running_job *now) {
    if (now->backend->energy) {
        energy_note(&now->ledger, now->backend->energy(now->run));
    }
}

// Shows their progress, and pauses for the frames, the snapshots and the energy balance.
static bool take_steps(running_job *now, failure *error) {
    const request *r = now->job->request;
    // At steps that all ranks agree on.
    long look_every = r->steps > 100 * ENERGY_LOOKS ? r->steps / ENERGY_LOOKS : 100;
    bool ok = write_what_is_due(now, 0, error);
    for (long done = 0, batch = 1; ok && done < r->steps;) {
        long step = now->first_step + done;
        long steps = batch < r->steps - done ? batch : r->steps - done;
        steps =
            steps_until_due(step, r->frame_every, steps_until_due(step, r->snapshot_every, steps));
        steps = steps_until_due(done, look_every, steps);
        double began = clock_seconds();
        ok = now->backend->advance(now->run, steps, error);
        double taken = clock_seconds() - began;
        now->seconds += taken;
        done += steps;
        batch *= steps == batch && taken < SECONDS_BETWEEN_LOOKS ? 2 : 1;
        if (ok && (done == r->steps || is_due(look_every, done) || !now->ledger.begun ||
                   is_due(r->snapshot_every, step + steps))) {
            note_energy(now);
        }
        ok = ok && write_what_is_due(now, done, error);
        if (ok && !now->backend->processes.only_helps) {
            show_progress("simulating", done, r->steps);
        }
    }
    return ok;
}

static bool settle(const running_job *now, failure *error) {
    enum { STEPS_BETWEEN_REPORTS = 100 };
    long steps = now->job->origin->settle;
    for (long done = 0; done < steps;) {
        long batch = steps_until_due(done, STEPS_BETWEEN_REPORTS, steps - done);
        if (!now->backend->advance(now->run, batch, error)) {
            return false;
        }
        done += batch;
        if (!now->backend->processes.only_helps) {
            show_progress("settling", done, steps);
        }
    }
    return true;
}

// A resumed run knows no contacts until it has taken a step. So if it is to take none, it is
// started from the snapshot's scene instead.
static bool begin(running_job *now, failure *error) {
    const request *r = now->job->request;
    if (r->resume && r->steps > 0) {
        return now->backend->resume(now->run, now->job->origin->from.memory, error);
    }
    if (!now->backend->start(now->run, error) || !settle(now, error)) {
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
    double gain = energy && !scene_is_driven(s) ? energy_gain(energy) : 0;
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
    long bodies = (long)json_get_integer(record, "bodies", 0);
    double seconds = now->seconds;
    double time = now->first_time + (double)r->steps * s->dt;
    double rate = (double)bodies * (double)r->steps / seconds;
    if (!r->json) {
        printf("%ld bodies, %ld steps in %.3g s: %.3g updates a second\n", bodies, r->steps,
               seconds, r->steps > 0 ? rate : 0);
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
                  "threads", r->threads, "steps", (json_int_t)r->steps, "dt", s->dt, "time", time,
                  "seconds", seconds, "updates_per_second", json_finite(rate), "pairs",
                  (json_int_t)total.pairs, "contacts", (json_int_t)total.contacts, "coordination",
                  json_finite(total.coordination), "kinetic_energy",
                  json_finite(total.kinetic_energy), "momentum", record_vector(total.momentum),
                  "angular_momentum", record_vector(total.angular_momentum), "state_hash",
                  json_formatted("%016" PRIx64, total.state_hash), "peak_memory_bytes",
                  peak_memory_bytes()));
    json_object_set_new(record, "energy", energy ? energy_as_json(energy->now) : json_null());
    return record_print(json_incref(record), error);
}

static bool report(const running_job *now, failure *error) {
    const simulate_job *job = now->job;
    const backend *b = now->backend;
    const char *out = job->request->out;
    if (job->add_keys) {
        b->take_tally(now->run);
        job->add_keys(job->context, now->run, job->record);
    }
    summary total;
    fetched_bodies bodies;
    if (!b->summarise(now->run, &total, error) ||
        (out && !b->fetch_bodies(now->run, &bodies, error))) {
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
                       .run = b->create(b, s, (run_settings){.keeps_energy = true}, error),
                       .first_step = job->origin->from.step,
                       .first_time = s->time + (double)job->origin->settle * s->dt,
                       .ledger = job->origin->from.energy};
    if (!now.run || !begin(&now, error)) {
        return backend_end_run(b, now.run, false);
    }
    backend_begin_timing(b, now.run);
    if (r->frame_every && !b->processes.only_helps) {
        now.frames = frames_open(r->out, now.first_step);
    }
    bool ok = take_steps(&now, error) && report(&now, error);
    frames_close(now.frames);
    return backend_end_run(b, now.run, ok);
}
