// `simulate` and `contacts` on the device.

#include "drivers/opencl/session.h"
#include "drivers/simulate.h"

#include <stdlib.h>

static bool get_device(session *s, failure *error) {
    if (!session_find_device(s, error)) {
        return false;
    }
    const json_t *warnings = json_object_get(s->record, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        fprintf(stderr, "warning: %s\n", json_string_value(json_array_get(warnings, i)));
    }
    return session_open_device(s, error);
}

typedef struct {
    pipeline *pipeline;
    scene *scene;
} device_run;

static bool advance(void *context, long steps, failure *error) {
    return pipeline_advance(((device_run *)context)->pipeline, steps, error);
}

static energy_terms energy(void *context) {
    return pipeline_energy(((device_run *)context)->pipeline);
}

static void put_into_scene(const device_body *body, void *context) {
    scene_body *into = &((scene *)context)->bodies[body->id];
    into->position = body->position;
    into->orientation = body->orientation;
    into->velocity = body->velocity;
    into->spin = body->spin;
}

static bool fetch_bodies(const device_run *run, long step, body_store *bodies, failure *error) {
    if (!pipeline_read_bodies(run->pipeline, put_into_scene, run->scene, error)) {
        return false;
    }
    body_store_create(bodies, run->scene, 0, 1);
    body_store_place_fixed(bodies, (double)step * run->scene->dt);
    return true;
}

static bool add_frame(void *context, frame_series *frames, long step, failure *error) {
    const device_run *run = context;
    body_store bodies = {0};
    bool ok = fetch_bodies(run, step, &bodies, error) &&
              frames_add(frames, run->scene, &bodies, step, error);
    body_store_free(&bodies);
    return ok;
}

bool opencl_simulate(session *s, failure *error) {
    const request *r = s->request;
    if (!get_device(s, error) || !simulate_prepare(r, s->scene, error)) {
        return false;
    }
    s->settings.keeps_energy = true;
    pipeline *p = pipeline_create(s->device, s->scene, s->settings, error);
    energy_ledger ledger = {0};
    device_run on_device = {p, s->scene};
    running_simulation run = {.context = &on_device,
                              .advance = advance,
                              .add_frame = add_frame,
                              .energy = energy,
                              .ledger = &ledger};
    double seconds = 0;
    pipeline_census census;
    body_store bodies;
    bool ok = p && pipeline_start(p, error) && simulate_steps(r, &run, &seconds, error) &&
              pipeline_take_census(p, &census, error) &&
              fetch_bodies(&on_device, r->steps, &bodies, error);
    pipeline_destroy(p);
    if (!ok) {
        return false;
    }
    summary total = summary_of_bodies(&bodies);
    total.pairs = lround(census.pairs);
    total.contacts = lround(census.contacts);
    total.coordination = census.coordination;
    ok = simulate_report(r, s->scene, &bodies, total, &ledger, seconds, json_incref(s->record),
                         error);
    body_store_free(&bodies);
    return ok;
}

static listed_contact as_listed(const scene *s, const device_contact *c, int order) {
    bool in_order = c->a < c->b;
    // Adding zero turns -0 into 0.
    return (listed_contact){.a = in_order ? c->a : c->b,
                            .b = in_order ? c->b : c->a,
                            .place = order,
                            .amount = c->depth,
                            .point = wrapped(s, c->point),
                            .normal = vec3_add_scaled((vec3){0}, in_order ? 1 : -1, c->normal),
                            .force = vec3_add_scaled((vec3){0}, in_order ? 1 : -1, c->force)};
}

bool opencl_contacts(session *s, failure *error) {
    if (!get_device(s, error)) {
        return false;
    }
    scene_tile(s->scene);
    pipeline *p = pipeline_create(s->device, s->scene, s->settings, error);
    int count = 0;
    device_contact *found =
        p && pipeline_start(p, error) ? pipeline_contacts(p, &count, error) : NULL;
    pipeline_destroy(p);
    listed_contact *all = allocate((size_t)count, sizeof *all);
    for (int i = 0; found && i < count; i++) {
        all[i] = as_listed(s->scene, &found[i], i);
    }
    bool ok = found && print_listed_contacts(all, (size_t)count, "depth", error);
    free(all);
    free(found);
    return ok;
}
