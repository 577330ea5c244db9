#include "sim/backend_opencl.h"

#include <stdlib.h>

typedef struct {
    pipeline *pipeline;
    const scene *scene;
    long sorts_before;  // the last call to `advance`
    body_store fetched; // empty unless it is of the present step
} device_run;

pipeline *opencl_pipeline(void *run) {
    return ((device_run *)run)->pipeline;
}

static void *create(const backend *self, const scene *s, run_settings settings, failure *error) {
    const opencl_backend *own = (const opencl_backend *)self;
    pipeline_settings how = own->settings;
    how.profile = settings.times_kernels;
    how.keeps_energy = settings.keeps_energy;
    pipeline *p = pipeline_create(own->device, s, how, error);
    if (!p) {
        return NULL;
    }
    device_run *run = allocate(1, sizeof *run);
    *run = (device_run){.pipeline = p, .scene = s};
    return run;
}

static bool start(void *run, failure *error) {
    return pipeline_start(opencl_pipeline(run), error);
}

static void forget_bodies(device_run *run) {
    body_store_free(&run->fetched);
    run->fetched = (body_store){0};
}

static bool advance(void *opaque, long steps, failure *error) {
    device_run *run = opaque;
    forget_bodies(run);
    run->sorts_before = pipeline_tally_of(run->pipeline)->sorts;
    return pipeline_advance(run->pipeline, steps, error);
}

// Without a skin it sorts and searches on every step.
static bool rebuilt(void *opaque) {
    const device_run *run = opaque;
    return pipeline_skin(run->pipeline) == 0 ||
           pipeline_tally_of(run->pipeline)->sorts > run->sorts_before;
}

typedef struct {
    body_set *bodies;
    int32_t *indices; // by id
} destination;

static void store_body(const device_body *body, void *context) {
    const destination *into = context;
    int i = into->indices[body->id];
    into->bodies->poses[i].position = body->position;
    into->bodies->poses[i].orientation = body->orientation;
    into->bodies->motions[i].velocity = body->velocity;
    into->bodies->motions[i].spin = body->spin;
}

static bool fetch_bodies(void *opaque, fetched_bodies *bodies, failure *error) {
    device_run *run = opaque;
    body_store *store = &run->fetched;
    *bodies = (fetched_bodies){run->scene, store};
    if (store->ids) {
        return true;
    }
    body_store_create(store, run->scene, 0, 1);
    body_store_place_fixed(store, (double)pipeline_tally_of(run->pipeline)->step * run->scene->dt);
    destination into = {&store->set, body_store_places(store)};
    bool read = pipeline_read_bodies(run->pipeline, store_body, &into, error);
    free(into.indices);
    return read;
}

static bool summarise(void *run, summary *total, failure *error) {
    pipeline_census census;
    fetched_bodies bodies;
    if (!pipeline_take_census(opencl_pipeline(run), &census, error) ||
        !fetch_bodies(run, &bodies, error)) {
        return false;
    }
    *total = summary_of_bodies(bodies.store);
    total->pairs = lround(census.pairs);
    total->contacts = lround(census.contacts);
    total->coordination = census.coordination;
    return true;
}

static listed_contact *list_contacts(void *opaque, int *count, failure *error) {
    const device_run *run = opaque;
    device_contact *found = pipeline_contacts(run->pipeline, count, error);
    if (!found) {
        return NULL;
    }
    listed_contact *all = allocate((size_t)*count, sizeof *all);
    for (int i = 0; i < *count; i++) {
        const device_contact *c = &found[i];
        all[i] = lower_id_first((listed_contact){.a = c->a,
                                                 .b = c->b,
                                                 .pair = i,
                                                 .amount = c->depth,
                                                 .point = wrapped(run->scene, c->point),
                                                 .normal = c->normal,
                                                 .force = c->force});
    }
    free(found);
    return all;
}

static energy_terms energy(void *run) {
    return pipeline_energy(opencl_pipeline(run));
}

static void destroy(void *run) {
    forget_bodies(run);
    pipeline_destroy(opencl_pipeline(run));
    free(run);
}

opencl_backend opencl_backend_of(const device *d, pipeline_settings settings) {
    return (opencl_backend){{.create = create,
                             .start = start,
                             .advance = advance,
                             .rebuilt = rebuilt,
                             .fetch_bodies = fetch_bodies,
                             .summarise = summarise,
                             .list_contacts = list_contacts,
                             .destroy = destroy,
                             .energy = energy},
                            d,
                            settings};
}
