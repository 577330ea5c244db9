#include "drivers/simulate.h"

#include "drivers/progress.h"
#include "drivers/record.h"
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

bool simulate_steps(const request *r, advance_function advance, void *stepper, double *seconds,
                    failure *error) {
    const long steps = r->steps;
    for (long done = 0, batch = 1; done < steps;) {
        show_progress("simulating", done, steps);
        batch = batch < steps - done ? batch : steps - done;
        double began = clock_seconds();
        if (!advance(stepper, batch, error)) {
            return false;
        }
        done += batch;
        double taken = clock_seconds() - began;
        *seconds += taken;
        batch *= taken < SECONDS_BETWEEN_LOOKS ? 2 : 1;
    }
    show_progress("simulating", steps, steps);
    return true;
}

// Orientations are of the frame that the user gave the shape in.
static bool write_final(const scene *s, const body_store *store, const char *folder,
                        failure *error) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = allocated(open_memstream(&text, &size));
    fputs("id,x,y,z,vx,vy,vz,wx,wy,wz,qw,qx,qy,qz\n", out);
    const body_set *bodies = &store->set;
    int32_t *places = body_store_places(store);
    for (int id = 0; id < bodies->count; id++) {
        int i = places[id];
        vec3 x = wrapped(s, bodies->poses[i].position);
        vec3 v = bodies->motions[i].velocity;
        vec3 w = bodies->motions[i].spin;
        quat q =
            quat_multiply(bodies->poses[i].orientation, quat_conjugate(bodies->shapes[i]->axes));
        const double values[] = {x.x, x.y, x.z, v.x, v.y, v.z, w.x, w.y, w.z, q.w, q.x, q.y, q.z};
        fprintf(out, "%d", id);
        for (size_t k = 0; k < sizeof values / sizeof *values; k++) {
            fprintf(out, ",%.17g", values[k]);
        }
        fputc('\n', out);
    }
    free(places);
    char *path = formatted("%s/final.csv", folder);
    bool ok = fclose(out) == 0 ? file_write(path, text, size, error)
                               : fail(error, "%s: out of memory", path);
    free(path);
    free(text);
    return ok;
}

static bool print_summary(const request *r, const scene *s, const body_set *bodies, summary total,
                          double seconds, json_t *record, failure *error) {
    double time = s->time + (double)r->steps * s->dt;
    double rate = (double)bodies->count * (double)r->steps / seconds;
    if (!r->json) {
        printf("%d bodies, %ld steps in %.3g s: %.3g updates a second\n", bodies->count, r->steps,
               seconds, r->steps > 0 ? rate : 0);
        printf("%ld pairs, %ld contacts, coordination %.2f\n", total.pairs, total.contacts,
               bodies->moving > 0 ? total.coordination : 0);
        printf("kinetic energy %.6g J at t = %.6g s, state %016" PRIx64 "\n", total.kinetic_energy,
               time, total.state_hash);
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
    return record_print(json_incref(record), error);
}

static bool check_folder(const char *folder, failure *error) {
    bool usable = folder_make(folder, error) && (access(folder, W_OK | X_OK) == 0 ||
                                                 fail(error, "%s: %s", folder, strerror(errno)));
    error->kind = usable ? FAILURE_NONE : FAILURE_INPUT;
    return usable;
}

bool simulate_prepare(const request *r, scene *s, failure *error) {
    return (!r->out || check_folder(r->out, error)) &&
           scene_settle(s, r->threads, show_progress, error);
}

bool simulate_report(const request *r, const scene *s, const body_store *bodies, summary total,
                     double seconds, json_t *record, failure *error) {
    bool ok = (!r->out || write_final(s, bodies, r->out, error)) &&
              print_summary(r, s, &bodies->set, total, seconds, record, error);
    json_decref(record);
    return ok;
}

static bool advance_on_cpu(void *sim, long steps, failure *error) {
    return simulation_advance(sim, steps, error);
}

bool command_simulate(const request *r, scene *s, const recipe *chosen, failure *error) {
    if (!simulate_prepare(r, s, error)) {
        return false;
    }
    simulation *sim = simulation_create(s, chosen);
    double seconds = 0;
    bool ok = simulation_start(sim, error) &&
              simulate_steps(r, advance_on_cpu, sim, &seconds, error) &&
              simulation_is_finite(sim, error) &&
              simulate_report(r, s, &sim->bodies, simulation_summary(sim), seconds,
                              record_of_scene(r, s, chosen), error);
    simulation_destroy(sim);
    return ok;
}
