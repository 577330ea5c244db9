#include "drivers/simulate.h"

#include "drivers/progress.h"
#include "drivers/record.h"
#include "sim/low_memory.h"
#include "sim/output/final_table.h"
#include "sim/output/snapshot.h"
#include "sim/settle.h"
#include "sim/summary.h"
#include "support/clock.h"
#include "support/files.h"
#include "support/json.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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

static bool write_what_is_due(const request *r, const running_simulation *run, frame_series *frames,
                              long done, failure *error) {
    long step = run->first_step + done;
    bool last = done == r->steps;
    bool frame = r->frame_every && (done == 0 || last || is_due(r->frame_every, step));
    bool save = r->snapshot && (last || (done > 0 && is_due(r->snapshot_every, step)));
    return (!frame || run->add_frame(run->context, frames, step, error)) &&
           (!save || run->save(run->context, step, error));
}

bool simulate_steps(const request *r, const running_simulation *run, double *seconds,
                    failure *error) {
    frame_series *frames =
        r->frame_every && !run->only_helps ? frames_open(r->out, run->first_step) : NULL;
    // At steps that all ranks agree on.
    long look_every = r->steps > 100 * ENERGY_LOOKS ? r->steps / ENERGY_LOOKS : 100;
    if (run->energy && !run->resumed) {
        energy_note(run->ledger, run->energy(run->context));
    }
    bool ok = write_what_is_due(r, run, frames, 0, error);
    for (long done = 0, batch = 1; ok && done < r->steps;) {
        long step = run->first_step + done;
        long steps = batch < r->steps - done ? batch : r->steps - done;
        steps =
            steps_until_due(step, r->frame_every, steps_until_due(step, r->snapshot_every, steps));
        steps = steps_until_due(done, look_every, steps);
        double began = clock_seconds();
        ok = run->advance(run->context, steps, error);
        double taken = clock_seconds() - began;
        *seconds += taken;
        done += steps;
        batch *= steps == batch && taken < SECONDS_BETWEEN_LOOKS ? 2 : 1;
        if (ok && run->energy &&
            (done == r->steps || is_due(look_every, done) || !run->ledger->begun ||
             is_due(r->snapshot_every, step + steps))) {
            energy_note(run->ledger, run->energy(run->context));
        }
        ok = ok && write_what_is_due(r, run, frames, done, error);
        if (ok && !run->only_helps) {
            show_progress("simulating", done, r->steps);
        }
    }
    frames_close(frames);
    return ok;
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

static bool print_summary(const request *r, const scene *s, const body_set *bodies, summary total,
                          const energy_ledger *energy, double seconds, json_t *record,
                          failure *error) {
    double time = s->time + (double)r->steps * s->dt;
    double rate = (double)bodies->count * (double)r->steps / seconds;
    if (!r->json) {
        printf("%d bodies, %ld steps in %.3g s: %.3g updates a second\n", bodies->count, r->steps,
               seconds, r->steps > 0 ? rate : 0);
        printf("%ld pairs, %ld contacts, coordination %.2f\n", total.pairs, total.contacts,
               bodies->moving > 0 ? total.coordination : 0);
        printf("kinetic energy %.6g J at t = %.6g s, state %016" PRIx64 "\n", total.kinetic_energy,
               time, total.state_hash);
        if (energy) {
            printf("potential %.6g J, elastic %.6g J, dissipated %.6g J\n", energy->now.potential,
                   energy->now.elastic, energy->now.dissipated);
        }
        return true;
    }
    json_object_del(record, "frames");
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

static bool check_folder(const char *folder, failure *error) {
    bool usable = folder_make(folder, error) && (access(folder, W_OK | X_OK) == 0 ||
                                                 fail(error, "%s: %s", folder, strerror(errno)));
    error->kind = usable ? FAILURE_NONE : FAILURE_INPUT;
    return usable;
}

// Now, and not when the steps have been taken.
static bool check_destinations(const request *r, failure *error) {
    char *folder = r->snapshot ? folder_of(r->snapshot) : NULL;
    bool ok =
        (!r->out || check_folder(r->out, error)) &&
        (!folder || (check_folder(folder, error) && snapshot_may_replace(r->snapshot, error)));
    free(folder);
    return ok;
}

bool simulate_prepare(const request *r, scene *s, failure *error) {
    return check_destinations(r, error) && scene_settle(s, r->threads, show_progress, error);
}

bool simulate_report(const request *r, const scene *s, const body_store *bodies, summary total,
                     const energy_ledger *energy, double seconds, json_t *record, failure *error) {
    warn_of_gain(s, energy, record);
    bool ok = (!r->out || final_table_write(r->out, s, bodies, error)) &&
              print_summary(r, s, &bodies->set, total, energy, seconds, record, error);
    json_decref(record);
    return ok;
}

typedef struct {
    simulation *sim;
    scene_traits traits;
    const char *snapshot;
    energy_ledger ledger;
} cpu_run;

static bool advance_on_cpu(void *context, long steps, failure *error) {
    return simulation_advance(((cpu_run *)context)->sim, steps, error);
}

static energy_terms energy_on_cpu(void *context) {
    energy_terms terms = {0};
    simulation_add_energy(((cpu_run *)context)->sim, &terms);
    return terms;
}

static bool add_frame_on_cpu(void *context, frame_series *frames, long step, failure *error) {
    const simulation *sim = ((cpu_run *)context)->sim;
    return frames_add(frames, sim->scene, &sim->bodies, step, error);
}

// A run that has blown up must not replace its last good snapshot.
static bool save_on_cpu(void *context, long step, failure *error) {
    const cpu_run *run = context;
    return simulation_is_finite(run->sim, error) &&
           snapshot_write(run->snapshot, &run->traits, run->sim, step, &run->ledger, error);
}

// The run goes on with the snapshot's integrator, as no other can use its state.
static bool prepare_to_resume(const request *r, scene *s, recipe *chosen, snapshot *from,
                              failure *error) {
    int warned = s->warning_count;
    if (!check_destinations(r, error) || !snapshot_read(r->resume, s, from, error)) {
        return false;
    }
    for (int i = warned; i < s->warning_count; i++) {
        fprintf(stderr, "warning: %s\n", s->warnings[i]);
    }
    if (r->variants[INTEGRATOR] && chosen->integrator != from->integrator) {
        return refuse(error, "%s: holds the state of the integrator %s, and cannot go on with %s",
                      r->resume, from->integrator->info.name, chosen->integrator->info.name);
    }
    chosen->integrator = from->integrator;
    return true;
}

static bool run_on_cpu(const request *r, cpu_run *run, const snapshot *from, failure *error) {
    simulation *sim = run->sim;
    sim->keeps_energy = true;
    run->ledger = from->energy;
    if (r->resume && r->steps > 0) {
        snapshot_resume(sim, from);
    } else if (!simulation_start(sim, error)) {
        return false;
    }
    running_simulation running = {.context = run,
                                  .advance = advance_on_cpu,
                                  .add_frame = add_frame_on_cpu,
                                  .save = save_on_cpu,
                                  .energy = energy_on_cpu,
                                  .ledger = &run->ledger,
                                  .resumed = r->resume && r->steps > 0,
                                  .first_step = from->step};
    double seconds = 0;
    if (!simulate_steps(r, &running, &seconds, error) || !simulation_is_finite(sim, error)) {
        return false;
    }
    json_t *record = record_of_scene(r, sim->scene, &sim->recipe);
    if (r->resume) {
        json_object_set_new(record, "resumed_at_step", json_integer(from->step));
    }
    return simulate_report(r, sim->scene, &sim->bodies, simulation_summary(sim), &run->ledger,
                           seconds, record, error);
}

bool command_simulate(const request *r, scene *s, const recipe *chosen, failure *error) {
    cpu_run run = {.traits = scene_traits_of(s), .snapshot = r->snapshot};
    recipe used = *chosen;
    snapshot from = {0};
    bool ok =
        r->resume ? prepare_to_resume(r, s, &used, &from, error) : simulate_prepare(r, s, error);
    if (ok) {
        run.sim = simulation_create(s, &used);
        save_memory_if_large(run.sim);
        ok = run_on_cpu(r, &run, &from, error);
        simulation_destroy(run.sim);
    }
    free(from.memory);
    return ok;
}
