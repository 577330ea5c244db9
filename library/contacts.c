// The overlap variant's contacts, in the order of their pairs, and the sum of their forces.
#include "kernels/contact/shape_pairs.h"
#include "library/private.h"

static void find_own_contacts(const worker *self, void *context) {
    const dembench_kernels *k = context;
    thread_results *own = &k->threads[self->thread];
    own->contacts.count = 0;
    overlap_job job = {&k->bodies.set, &k->table.list, &own->contacts, own->counts, k->law.gap};
    k->recipe.overlap->find_contacts(k->overlap, &job, self);
}

// Leaves in `contacts_end` where each pair's contacts begin, and returns the number of all.
static int make_room(dembench_kernels *k) {
    int pairs = k->table.list.count;
    RESERVE(k->contacts_end, k->end_capacity, pairs + 1);
    memset(k->contacts_end, 0, ((size_t)pairs + 1) * sizeof *k->contacts_end);
    for (int t = 0; t < k->settings.threads; t++) {
        const contact_stream *found = &k->threads[t].contacts;
        for (int i = 0; i < found->count; i++) {
            k->contacts_end[found->pair[i] + 1]++;
        }
    }
    for (int p = 0; p < pairs; p++) {
        k->contacts_end[p + 1] += k->contacts_end[p];
    }
    RESERVE(k->contacts, k->contact_capacity, k->contacts_end[pairs]);
    RESERVE(k->details, k->detail_capacity, k->contacts_end[pairs]);
    return k->contacts_end[pairs];
}

// By the positions that the user has.
static dembench_contact_detail detail_of(const dembench_kernels *k, body_pair pair, int weight) {
    bool weighted = weight != 0 && shape_pair_of(&k->bodies.set, pair)->weighted;
    dembench_contact_detail detail = {.weight = weighted ? weight : 1};
    if (k->table.list.periodic) {
        vec3 apart = vec3_sub(k->wrapped_by[pair.a], k->wrapped_by[pair.b]);
        vec3_into(detail.shift, vec3_add(k->table.list.shifts[pair.image].by, apart));
    }
    return detail;
}

static void take_contacts(dembench_kernels *k, const contact_stream *found) {
    for (int i = 0; i < found->count; i++) {
        contact c = contacts_get(found, i);
        body_pair pair = k->table.list.pairs[found->pair[i]];
        int place = k->contacts_end[found->pair[i]]++;
        k->details[place] = detail_of(k, pair, c.weight);
        dembench_contact *out = &k->contacts[place];
        *out = (dembench_contact){.a = pair.a, .b = pair.b, .amount = c.amount, .extent = c.extent};
        vec3_into(out->arm, c.arm);
        vec3_into(out->normal, c.normal);
    }
}

int dembench_find_contacts(dembench_kernels *k, const dembench_contact **contacts,
                           dembench_error *error) {
    if (k->table.list.version == 0) {
        complain(error, "these bodies have no pair list yet");
        return -1;
    }
    if (!check_poses(k, error) || !kernels_run(k, find_own_contacts, k, error)) {
        return -1;
    }
    int count = make_room(k);
    for (int t = 0; t < k->settings.threads; t++) {
        take_contacts(k, &k->threads[t].contacts);
    }
    k->contacts_current = true;
    *contacts = k->contacts;
    return count;
}

const dembench_contact_detail *dembench_contact_details(const dembench_kernels *k) {
    return k->details;
}

bool has_contacts(const dembench_kernels *k, dembench_error *error) {
    return k->contacts_current ||
           complain(error, "the contacts have not been found since the bodies or pairs changed");
}

static void fill_pair_loads(dembench_kernels *k, const double *forces) {
    const pair_list *list = &k->table.list;
    RESERVE(k->pair_loads, k->pair_load_capacity, list->count);
    RESERVE(k->touched, k->touched_capacity, list->count);
    for (int p = 0, i = 0; p < list->count; p++) {
        pair_load total = {0};
        k->touched[p] = i < k->contacts_end[p];
        for (; i < k->contacts_end[p]; i++) {
            vec3 force = vec3_from(forces + 3 * (size_t)i);
            vec3 arm_a = vec3_from(k->contacts[i].arm);
            vec3 arm_b = vec3_sub(arm_a, pair_offset(list, k->bodies.set.poses, list->pairs[p]));
            total.force = vec3_add(total.force, force);
            total.torque_a = vec3_sub(total.torque_a, vec3_cross(arm_a, force));
            total.torque_b = vec3_add(total.torque_b, vec3_cross(arm_b, force));
        }
        k->pair_loads[p] = total;
    }
}

typedef struct {
    const dembench_kernels *kernels;
    summation_job job;
} summing;

static void sum_own_part(const worker *self, void *context) {
    const summing *s = context;
    summation_job job = s->job;
    job.counts = s->kernels->threads[self->thread].counts;
    s->kernels->recipe.summation->sum(s->kernels->summation, &job, self);
}

bool sum_pair_loads(dembench_kernels *k, const pair_load *pair_loads, const uint32_t *touched,
                    uint32_t now, dembench_load *loads, dembench_error *error) {
    summing s = {k,
                 {.pairs = &k->table.list,
                  .pair_loads = pair_loads,
                  .touched = touched,
                  .now = now,
                  .moving = k->bodies.set.moving,
                  .loads = k->bodies.loads}};
    if (!kernels_run(k, sum_own_part, &s, error)) {
        return false;
    }
    for (int i = 0; i < k->bodies.set.moving; i++) {
        vec3_into(loads[i].force, k->bodies.loads[i].force);
        vec3_into(loads[i].torque, k->bodies.loads[i].torque);
    }
    return true;
}

bool dembench_sum_loads(dembench_kernels *k, const double *forces, dembench_load *loads,
                        dembench_error *error) {
    if (!has_contacts(k, error)) {
        return false;
    }
    fill_pair_loads(k, forces);
    return sum_pair_loads(k, k->pair_loads, k->touched, 1, loads, error);
}
