// From the device's buffers to the host. No step needs any of this.

#include "sim/opencl/private.h"
#include "sim/simulation.h"

#include <assert.h>
#include <stdlib.h>

enum { WARP = 32 };

bool pipeline_read_bodies(pipeline *p, body_reader read, void *context, failure *error) {
    const void *positions = buffer_map(p, POSITIONS, CL_MAP_READ);
    const void *velocities = buffer_map(p, VELOCITIES, CL_MAP_READ);
    const void *spins = buffer_map(p, SPINS, CL_MAP_READ);
    const void *orientations = buffer_map(p, ORIENTATIONS, CL_MAP_READ);
    const void *forces = buffer_map(p, FORCES, CL_MAP_READ);
    const void *torques = buffer_map(p, TORQUES, CL_MAP_READ);
    const cl_uint *labels = buffer_map(p, LABELS, CL_MAP_READ);
    for (int place = 0; labels && place < p->now.finite; place++) {
        int number = (int)(labels[place] >> LAP_BITS);
        if (number < p->now.moving) {
            vec3 axis = get_vector(p, orientations, place);
            read(&(device_body){p->ids[number],
                                vec3_add(get_vector(p, positions, place), p->origin),
                                get_vector(p, velocities, place),
                                get_vector(p, spins, place),
                                {get_last(p, orientations, place), axis.x, axis.y, axis.z},
                                get_vector(p, forces, place),
                                get_vector(p, torques, place)},
                 context);
        }
    }
    buffers_unmap(p);
    return queue_check(p, error);
}

static void read_block(const pipeline *p, const history_head *head, int number,
                       history_list *springs) {
    for (int k = 0; k < SLOTS; k++) {
        if (head->stamps[k] == simulation_stamp(p->tally.step)) {
            history_record *record = history_add(springs, NULL);
            record->a = p->ids[number];
            record->b = p->ids[head->partners[k] >> LAP_BITS];
            for (int axis = 0; axis < 3; axis++) {
                record->values[axis] = get_real(p, head + 1, 3L * k + axis);
            }
        }
    }
}

bool pipeline_read_springs(pipeline *p, history_list *springs, failure *error) {
    *springs = (history_list){.layout = {.rows = 1}};
    const char *firsts = buffer_map(p, HISTORY, CL_MAP_READ);
    const char *spares = buffer_map(p, SPARES, CL_MAP_READ);
    const cl_uint *labels = buffer_map(p, LABELS, CL_MAP_READ);
    for (int place = 0; labels && place < p->now.finite; place++) {
        const history_head *head = (const history_head *)(firsts + history_size(p, place));
        while (head) {
            read_block(p, head, (int)(labels[place] >> LAP_BITS), springs);
            head = head->next ? (const history_head *)(spares + history_size(p, head->next - 1))
                              : NULL;
        }
    }
    buffers_unmap(p);
    return queue_check(p, error);
}

typedef struct {
    const scene *scene;
    energy_terms terms;
} energy_sum;

static void add_body_energy(const device_body *body, void *context) {
    energy_sum *sum = context;
    const scene *s = sum->scene;
    const shape *form = s->shapes[s->bodies[body->id].shape];
    double density = s->materials[s->bodies[body->id].material].density;
    sum->terms.kinetic += density / 2 *
                          (form->volume * vec3_dot(body->velocity, body->velocity) +
                           form->inertia.x * vec3_dot(body->spin, body->spin));
    for (int k = 0; k < 3; k++) {
        double fall = vec3_component(s->gravity, k) * vec3_component(body->position, k);
        sum->terms.potential -= s->periodic[k] ? 0 : density * form->volume * fall;
    }
}

energy_terms pipeline_energy(pipeline *p) {
    assert(p->now.keeps_energy);
    energy_sum sum = {.scene = p->scene};
    pipeline_read_bodies(p, add_body_energy, &sum, &(failure){0});
    const void *parts = buffer_map(p, ENERGIES, CL_MAP_READ);
    for (long at = 0; parts && at < (long)p->now.moving * ENERGY_PARTS; at += ENERGY_PARTS) {
        sum.terms.work +=
            get_real(p, parts, at + ENERGY_WORK) + get_real(p, parts, at + ENERGY_MESH_WORK);
        sum.terms.contact_potential += get_real(p, parts, at + ENERGY_POTENTIAL);
        sum.terms.springs += get_real(p, parts, at + ENERGY_SPRINGS);
    }
    buffers_unmap(p);
    return sum.terms;
}

// In `split`, a group computes forces as often as its fullest lane has contacts. In `fused`, it
// does on every turn of the search in which any lane finds one.
typedef struct {
    unsigned most_contacts;
    uint64_t turns;
} warp_work;

bool pipeline_take_census(pipeline *p, pipeline_census *census, failure *error) {
    const visit *visits = buffer_map(p, VISITS, CL_MAP_READ);
    const cl_uint *labels = buffer_map(p, LABELS, CL_MAP_READ);
    *census = (pipeline_census){0};
    for (int first = 0; labels && first < p->now.finite; first += WARP) {
        warp_work warp = {0};
        for (int place = first; place < first + WARP && place < p->now.finite; place++) {
            const visit *v = &visits[place];
            if (labels[place] >> LAP_BITS < (cl_uint)p->now.moving) {
                census->pairs += v->candidates / 2.0;
                census->contacts += (v->contacts + v->fixed_contacts) / 2.0 + v->wall_contacts;
                census->coordination += v->contacts + v->wall_contacts;
                census->busy_lanes += v->contacts;
                warp.most_contacts =
                    v->contacts > warp.most_contacts ? v->contacts : warp.most_contacts;
                warp.turns |= v->turns | (uint64_t)v->later_turns << 32;
            }
        }
        census->split_lanes += WARP * (double)warp.most_contacts;
        census->fused_lanes += WARP * greater(warp.most_contacts, __builtin_popcountll(warp.turns));
    }
    census->coordination /= p->now.moving;
    buffers_unmap(p);
    return queue_check(p, error);
}

device_contact *pipeline_contacts(pipeline *p, int *count, failure *error) {
    pipeline_census census;
    if (!pipeline_take_census(p, &census, error)) {
        return NULL;
    }
    // Room for both ends of every contact, and never 0, which turns the listing off.
    int capacity = (int)(2 * census.contacts) + 1;
    buffer_resize(p, LISTING, rows_size(p, (long)capacity * LISTING_ROWS), 0);
    buffer_resize(p, LISTED_PAIRS, (size_t)capacity * sizeof(cl_int2), 0);
    p->now.listing_capacity = (unsigned)capacity;
    p->status[STATUS_LISTING] = 0;
    queue_write_status(p);
    bool ok = pipeline_repeat_forces(p, error);
    p->now.listing_capacity = 0;
    const void *rows = buffer_map(p, LISTING, CL_MAP_READ);
    const cl_int2 *pairs = buffer_map(p, LISTED_PAIRS, CL_MAP_READ);
    ok = ok && queue_check(p, error);
    *count = ok ? (int)p->status[STATUS_LISTING] : 0;
    device_contact *all = ok ? allocate((size_t)*count, sizeof *all) : NULL;
    for (int i = 0; i < *count; i++) {
        long first = (long)i * LISTING_ROWS;
        vec3 centre = body_numbered(p, pairs[i].s[0])->position;
        all[i] = (device_contact){p->ids[pairs[i].s[0]],
                                  p->ids[pairs[i].s[1]],
                                  get_last(p, rows, first + LISTING_ARM),
                                  vec3_add(centre, get_vector(p, rows, first + LISTING_ARM)),
                                  get_vector(p, rows, first + LISTING_NORMAL),
                                  get_vector(p, rows, first + LISTING_FORCE)};
    }
    buffers_unmap(p);
    return all;
}
