#include "drivers/peers/liggghts_check.h"

#include "drivers/peers/program.h"
#include "kernels/core/memory.h"
#include "sim/backend.h"
#include "support/files.h"
#include "support/json.h"

#include <stdlib.h>
#include <string.h>

static const double TOLERANCE = 1e-6;

// On one of our bodies.
typedef struct {
    vec3 force;
    // LIGGGHTS counts a sphere's contacts with several triangles otherwise, and gives a moving mesh
    // its velocity only with the first step.
    bool on_triangles;
} expectation;

// Weightless, and without friction springs, which LIGGGHTS does not get. Where the two damp
// differently, it is at rest too. Only its bodies are its own.
static scene comparable_scene(const deck *d) {
    scene s = *d->scene;
    s.gravity = s.shake = (vec3){0};
    s.shake_frequency = 0;
    s.history = (history_list){0};
    s.process = (process){0};
    s.bodies = allocate((size_t)s.body_count, sizeof *s.bodies);
    memcpy(s.bodies, d->scene->bodies, (size_t)s.body_count * sizeof *s.bodies);
    for (int id = 0; !d->exact_damping && id < s.body_count; id++) {
        s.bodies[id].velocity = (vec3){0};
    }
    return s;
}

static bool is_triangles(const deck *d, int id) {
    const scene_body *body = &d->scene->bodies[id];
    return d->scene->shapes[body->shape]->kind != SHAPE_SPHERE &&
           d->dialect->is_triangles(d, &(deck_wall){.body = body});
}

// By id.
static expectation *our_forces(const deck *d, json_t *record, failure *error) {
    recipe usual = recipe_default(SHAPE_SPHERE, 1);
    cpu_backend cpu = cpu_backend_of(&usual);
    const backend *b = &cpu.base;
    void *run = b->create(b, d->scene, (run_settings){.keeps_contacts = true}, error);
    int count = 0;
    listed_contact *all = run && b->start(run, error) ? b->list_contacts(run, &count, error) : NULL;
    backend_end_run(b, run, all != NULL);
    if (!all) {
        return NULL;
    }
    expectation *ours = allocated(calloc((size_t)d->scene->body_count, sizeof *ours));
    for (const listed_contact *c = all; c < all + count; c++) {
        ours[c->a].force = vec3_sub(ours[c->a].force, c->force);
        ours[c->b].force = vec3_add(ours[c->b].force, c->force);
        ours[c->a].on_triangles |= is_triangles(d, c->b);
        ours[c->b].on_triangles |= is_triangles(d, c->a);
    }
    json_object_set_new(json_object_get(record, "work"), "contacts", json_integer(count));
    free(all);
    return ours;
}

// A dump of the moving spheres' forces, in the order of our ids.
static char *its_forces(const deck *d, const lammps_launch *how, failure *error) {
    char *script = NULL;
    size_t size = 0;
    FILE *out = allocated(open_memstream(&script, &size));
    deck_write_setup(out, d);
    fputs("dump forces grains custom 1 forces.dump id fx fy fz\n"
          "dump_modify forces sort id format \"%d %.17g %.17g %.17g\"\nrun 0 post no\n",
          out);
    fclose(out);
    process_result result = {0};
    char *path = formatted("%s/forces.dump", how->folder);
    bool ran = deck_write_data(d, how->folder, error) &&
               lammps_run(how, allocated(script), &result, error);
    char *dump = ran ? file_read(path, NULL, error) : NULL;
    free(path);
    process_result_free(&result);
    free(script);
    return dump;
}

static void compare(const scene *s, const expectation *ours, char *dump, json_t *record) {
    char *at = strstr(dump, "fx fy fz");
    at = at ? at + strlen("fx fy fz") : dump;
    double off = 0;
    double size = 0;
    for (int id = 0; id < s->body_count; id++) {
        if (s->bodies[id].fixed) {
            continue;
        }
        if (strtol(at, &at, 10) != scene_number(s, id) + 1) {
            program_wrong(record, "LIGGGHTS has lost body %d", scene_number(s, id));
            return;
        }
        vec3 its;
        its.x = strtod(at, &at);
        its.y = strtod(at, &at);
        its.z = strtod(at, &at);
        if (!ours[id].on_triangles) {
            vec3 difference = vec3_sub(its, ours[id].force);
            off += vec3_dot(difference, difference);
            size += vec3_dot(ours[id].force, ours[id].force);
        }
    }
    if (!(sqrt(off) <= TOLERANCE * sqrt(size))) {
        program_wrong(record, "LIGGGHTS's forces differ from ours by %.3g N, where ours are %.3g N",
                      sqrt(off), sqrt(size));
    } else if (size == 0) {
        record_warn(record, "no spheres touch at the start, so no force could be compared");
    } else {
        json_object_set_new(record, "verified", json_true());
    }
}

bool liggghts_check(const deck *d, const lammps_launch *how, json_t *record, failure *error) {
    scene s = comparable_scene(d);
    deck same = deck_of(&s, d->dialect, d->settings, 0);
    expectation *ours = our_forces(&same, record, error);
    char *dump = ours ? its_forces(&same, how, error) : NULL;
    bool ran = dump != NULL;
    if (ran) {
        compare(&s, ours, dump, record);
    }
    free(dump);
    free(ours);
    deck_free(&same);
    free(s.bodies);
    return ran;
}
