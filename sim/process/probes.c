#include "sim/process/probes.h"

#include "kernels/core/memory.h"
#include "sim/process/census.h"
#include "sim/process/slope.h"
#include "support/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static bool has_force_probe(const process *p) {
    bool any = false;
    for (int k = 0; k < p->probe_count; k++) {
        any |= p->probes[k].kind == PROBE_FORCE;
    }
    return any;
}

static char *heading_of(const process *p) {
    char *heading = formatted("time,kinetic,potential,elastic,dissipated");
    for (int k = 0; k < p->probe_count; k++) {
        const char *name = p->probes[k].name;
        char *longer = !probe_is_vector(&p->probes[k])
                           ? formatted("%s,%s", heading, name)
                           : formatted("%s,%s_x,%s_y,%s_z", heading, name, name, name);
        free(heading);
        heading = longer;
    }
    return heading;
}

// The length of an earlier table's heading and of its whole rows before a time, or 0.
static size_t length_to_keep(const char *text, const char *heading, double time) {
    size_t length = strlen(heading);
    if (!text || strncmp(text, heading, length) != 0 || text[length] != '\n') {
        return 0;
    }
    const char *row = text + length + 1;
    while (strchr(row, '\n') && strtod(row, NULL) < time) {
        row = strchr(row, '\n') + 1;
    }
    return (size_t)(row - text);
}

bool probes_open(probe_table *table, const char *folder, const changing_run *p, bool resumed,
                 failure *error) {
    const scene *s = p->scene;
    *table = (probe_table){.path = formatted("%s/probes.csv", folder)};
    if (has_force_probe(&s->process) && !p->backend->take_state) {
        return refuse(error, "%s: a `force` probe needs the CPU, with any --threads and --ranks",
                      s->process.file);
    }
    if (p->backend->processes.only_helps) {
        return true;
    }
    failure absent;
    size_t size = 0;
    char *heading = heading_of(&s->process);
    char *earlier = resumed ? file_read(table->path, &size, &absent) : NULL;
    size_t kept = length_to_keep(earlier, heading, ((double)p->step - 0.5) * s->dt);
    bool ok = file_write(table->path, kept ? earlier : "", kept, error);
    table->file = ok ? fopen(table->path, "ae") : NULL;
    if (table->file && !kept) {
        fprintf(table->file, "%s\n", heading);
    }
    free(earlier);
    free(heading);
    return table->file || (ok && fail(error, "%s: %s", table->path, strerror(errno)));
}

// The contacts of a state are found again on the CPU, so the steps need not keep theirs. They are
// damped by the velocities of the whole step.
static bool sum_forces(const scene *state, vec3 *forces, failure *error) {
    recipe r = recipe_default(state->kind, 1);
    simulation *sim = simulation_create(state, &r);
    sim->keep_contacts = true;
    bool ok = simulation_start(sim, error);
    int count = 0;
    listed_contact *contacts = ok ? simulation_list_contacts(sim, &count) : NULL;
    for (int k = 0; contacts && k < state->process.probe_count; k++) {
        int32_t id = scene_find_number(state, state->process.probes[k].body);
        for (int i = 0; i < count; i++) {
            double sign = (contacts[i].b == id) - (contacts[i].a == id);
            forces[k] = vec3_add_scaled(forces[k], sign, contacts[i].force);
        }
    }
    free(contacts);
    simulation_destroy(sim);
    return ok;
}

static bool find_forces(const changing_run *p, vec3 *forces, failure *error) {
    bool helps = p->backend->processes.only_helps;
    if (p->memory) {
        return helps || sum_forces(p->scene, forces, error);
    }
    run_state state;
    if (!p->backend->take_state(p->run, false, &state, error)) {
        return false;
    }
    bool ok = helps || sum_forces(&state.scene, forces, error);
    run_state_free(&state);
    return ok;
}

static bool is_watched(const probe *one, const fetched_bodies *now, int i) {
    const body_set *bodies = &now->store->set;
    int64_t name = now->scene->materials[bodies->materials[i]].name;
    return (one->material == 0 || one->material == name) &&
           (!one->has_region ||
            region_holds(&one->region, wrapped(now->scene, bodies->poses[i].position), 0));
}

static int count_grains(const probe *one, const fetched_bodies *now) {
    int count = 0;
    for (int i = 0; i < now->store->set.moving; i++) {
        count += is_watched(one, now, i);
    }
    return count;
}

static double measure_angle(const probe *one, const fetched_bodies *now) {
    const body_set *bodies = &now->store->set;
    vec3 up = vec3_scale(-1 / vec3_length(now->scene->gravity), now->scene->gravity);
    mat3 frame = {one->along, vec3_cross(up, one->along), up};
    bed_grain *grains = allocate((size_t)bodies->moving, sizeof *grains);
    int count = 0;
    for (int i = 0; i < bodies->moving; i++) {
        vec3 place = vec3_sub(wrapped(now->scene, bodies->poses[i].position), one->about);
        if (is_watched(one, now, i) && isfinite(vec3_length(place))) {
            const shape *form = bodies->shapes[i];
            grains[count++] =
                (bed_grain){mat3_apply(frame, place), shape_equivalent_radius(form), form->radius};
        }
    }
    double angle = slope_of_bed(grains, count, one->cone);
    free(grains);
    return angle;
}

static void print_angle(FILE *out, const probe *one, const fetched_bodies *now, long step) {
    // A run ends at the step that is nearest to its duration, which may be just before it.
    bool begun = (double)(step + 2) * now->scene->dt >= one->from;
    double angle = begun ? measure_angle(one, now) : NAN;
    fputc(',', out);
    if (!isnan(angle)) {
        fprintf(out, "%.3f", angle);
    }
}

// The index in the store of the body with this id, or -1.
static int index_of(const body_store *store, int32_t id) {
    int i = store->set.count - 1;
    while (i >= 0 && store->ids[i] != id) {
        i--;
    }
    return i;
}

static void print_energies(FILE *out, const fetched_bodies *now, const energy_ledger *ledger) {
    // Of the bodies that exist: the ledger may date from before a change.
    energy_terms terms = {0};
    for (int i = 0; i < now->store->set.moving; i++) {
        energy_add_body(&terms, now->scene, now->store, i);
    }
    fprintf(out, ",%.10g,%.10g", terms.kinetic, terms.potential);
    if (ledger && ledger->begun) {
        fprintf(out, ",%.10g,%.10g", ledger->now.elastic, ledger->now.dissipated);
    } else {
        fputs(",,", out);
    }
}

static void print_probes(FILE *out, const scene *s, const fetched_bodies *now, const vec3 *forces,
                         long step) {
    for (int k = 0; k < s->process.probe_count; k++) {
        const probe *one = &s->process.probes[k];
        if (one->kind == PROBE_COUNT) {
            fprintf(out, ",%d", count_grains(one, now));
            continue;
        }
        if (one->kind == PROBE_ANGLE) {
            print_angle(out, one, now, step);
            continue;
        }
        int i = index_of(now->store, scene_find_number(s, one->body));
        if (i < 0) {
            fputs(",,,", out);
            continue;
        }
        vec3 v = one->kind == PROBE_FORCE ? forces[k]
                                          : wrapped(now->scene, now->store->set.poses[i].position);
        fprintf(out, ",%.10g,%.10g,%.10g", v.x, v.y, v.z);
    }
}

bool probes_add_row(const probe_table *table, const changing_run *p, const energy_ledger *ledger,
                    failure *error) {
    const scene *s = p->scene;
    vec3 *forces = allocate((size_t)s->process.probe_count, sizeof *forces);
    fetched_bodies now;
    bool ok = (!has_force_probe(&s->process) || find_forces(p, forces, error)) &&
              p->backend->fetch_bodies(p->run, &now, error);
    if (ok && table->file) {
        fprintf(table->file, "%.12g", (double)p->step * s->dt);
        print_energies(table->file, &now, ledger);
        print_probes(table->file, s, &now, forces, p->step);
        fputc('\n', table->file);
        ok = fflush(table->file) == 0 || fail(error, "%s: %s", table->path, strerror(errno));
    }
    free(forces);
    return ok;
}

void probes_close(probe_table *table) {
    if (table->file) {
        fclose(table->file);
    }
    free(table->path);
}
