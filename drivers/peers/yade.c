// The driver step-yade: whole steps of Yade's polyhedra, from the scene as we settled it.

#include "drivers/peers/program.h"
#include "drivers/progress.h"
#include "drivers/startup.h"
#include "kernels/overlap/polyhedron/clip.h"
#include "sim/settle.h"
#include "support/files.h"
#include "support/json.h"

#include <stdlib.h>

// yade_step.py, which the build turns into bytes.
static const char script[] = {
#include "yade_step.inc"
    0};

static double mean_grain_radius(const scene *s) {
    double sum = 0;
    int grains = 0;
    for (int i = 0; i < s->body_count; i++) {
        if (!s->bodies[i].fixed) {
            sum += shape_equivalent_radius(s->shapes[s->bodies[i].shape]);
            grains++;
        }
    }
    return sum / grains;
}

// Yade's force is a constant times the overlap's volume, where ours is Y V / L. Its `young` is that
// constant, of one body, and its `poisson` gives the tangential stiffness as a multiple of it.
static json_t *yade_material(const material *m, double radius) {
    double typical_length = 2 * radius;
    double typical_area = 0.02 * radius * radius;
    // Yade's springs in series need a finite stiffness.
    double young = lesser(m->young, 1e30);
    return json_pack("{sf sf sf sf}", "density", m->density, "young", 2 * young / typical_length,
                     "poisson", 2.0 / 7 * typical_area, "frictionAngle", atan(m->friction));
}

static json_t *yade_body(const scene *s, const scene_body *body) {
    const hull *h = s->shapes[body->shape]->hull;
    json_t *vertices = json_array();
    for (int v = 0; v < h->vertex_count; v++) {
        vec3 arm = quat_rotate(body->orientation, hull_vertex(h, v));
        json_array_append_new(vertices, record_vector(vec3_add(body->position, arm)));
    }
    return json_pack("{so si sb so so so}", "vertices", vertices, "material", body->material,
                     "fixed", body->fixed, "velocity", record_vector(body->velocity), "spin",
                     record_vector(body->spin), "pivot", record_vector(body->pivot));
}

static char *yade_input(const scene *s, double seconds) {
    json_t *materials = json_array();
    double radius = mean_grain_radius(s);
    for (int i = 0; i < s->material_count; i++) {
        json_array_append_new(materials, yade_material(&s->materials[i], radius));
    }
    json_t *bodies = json_array();
    for (int i = 0; i < s->body_count; i++) {
        json_array_append_new(bodies, yade_body(s, &s->bodies[i]));
    }
    json_t *input = json_pack("{sf sf so so so}", "dt", s->dt, "seconds", seconds, "gravity",
                              record_vector(s->gravity), "materials", materials, "bodies", bodies);
    char *text = json_line(input);
    json_decref(input);
    return text;
}

// Returns NULL if there is none.
static const char *obstacle_in(const scene *s) {
    if (s->periodic[0] || s->periodic[1] || s->periodic[2] || vec3_length(s->shake) > 0) {
        return "the Yade peer models neither periodic nor shaken scenes";
    }
    bool has_grains = false;
    for (const scene_body *body = s->bodies; body < s->bodies + s->body_count; body++) {
        if (s->shapes[body->shape]->kind != SHAPE_POLYHEDRON) {
            return "the Yade peer takes only polyhedra, for grains and for walls";
        }
        if (body->fixed && vec3_length(body->velocity) > 0 && vec3_length(body->spin) > 0) {
            return "the Yade peer takes no wall that both travels and turns";
        }
        has_grains |= !body->fixed;
    }
    return has_grains ? NULL : "the scene has no grains";
}

static double overlap_volume(clipper *c, const scene *s, const scene_body *a, const scene_body *b) {
    const shape *shapes[2] = {s->shapes[a->shape], s->shapes[b->shape]};
    vec3 offset = vec3_sub(b->position, a->position);
    double reach = shapes[0]->radius + shapes[1]->radius;
    if ((a->fixed && b->fixed) || vec3_dot(offset, offset) > reach * reach) {
        return 0;
    }
    pose poses[2] = {{a->position, shapes[0]->radius, a->orientation},
                     {b->position, shapes[1]->radius, b->orientation}};
    body_set bodies = {.count = 2, .poses = poses, .shapes = shapes};
    pair_list pairs = {.pairs = &(body_pair){0, 1, 0}, .count = 1};
    pair_frame frame = pair_frame_of(&(overlap_job){.bodies = &bodies, .pairs = &pairs}, 0);
    overlap_moments moments;
    return clip_overlap(c, &frame, &moments) ? moments.volume : 0;
}

// Yade's first step sees the bodies where we left them, so it must find our contacts. It drops the
// very smallest, hence the margins.
static void verify(const scene *s, const json_t *first_step, json_t *record) {
    clipper *c = clipper_create();
    double contacts = 0;
    double volume = 0;
    for (int a = 0; a < s->body_count; a++) {
        for (int b = a + 1; b < s->body_count; b++) {
            double shared = overlap_volume(c, s, &s->bodies[a], &s->bodies[b]);
            contacts += shared > 0;
            volume += shared;
        }
    }
    clipper_destroy(c);
    double their_contacts = json_get_number(first_step, "contacts", NAN);
    double their_volume = json_get_number(first_step, "volume", NAN);
    json_object_set_new(record, "verified", json_true());
    if (!(fabs(their_contacts - contacts) <= 0.02 * contacts + 2 &&
          fabs(their_volume - volume) <= 0.01 * volume)) {
        program_wrong(record,
                      "Yade finds %.0f contacts with a volume of %.6g m3, but the reference finds "
                      "%.0f with %.6g m3",
                      their_contacts, their_volume, contacts, volume);
    }
}

static bool read_results(const request *r, const scene *s, const char *output, json_t *record,
                         failure *error) {
    json_t *steps = program_reports(output);
    size_t count = json_array_size(steps);
    double pairs = 0;
    double contacts = 0;
    for (size_t i = 1; i < count; i++) {
        const json_t *step = json_array_get(steps, i);
        json_array_append(json_object_get(record, "samples"), json_object_get(step, "seconds"));
        pairs += json_get_number(step, "pairs", NAN) / (double)(count - 1);
        contacts += json_get_number(step, "contacts", NAN) / (double)(count - 1);
    }
    if (count > 1) {
        const json_t *first = json_array_get(steps, 0);
        json_t *work = json_object_get(record, "work");
        json_object_set(record, "cold_seconds", json_object_get(first, "seconds"));
        json_object_set_new(record, "frames", json_integer(1));
        json_object_set_new(work, "pairs", json_finite(pairs));
        json_object_set_new(work, "contacts", json_finite(contacts));
        if (r->verify) {
            verify(s, first, record);
        }
    }
    json_decref(steps);
    return count > 1 || fail(error, "Yade ended without printing its results");
}

static bool run_yade(const request *r, const scene *s, json_t *record, failure *error) {
    char *threads = formatted("%d", r->threads);
    char *input = yade_input(s, r->seconds);
    // The script is also its own last argument, so that it can hand itself to another interpreter.
    const char *arguments[] = {"python3", "-c", script, threads, script, NULL};
    process_result result;
    bool measured =
        process_run(&(process_request){.arguments = arguments, .input = input}, &result, error) &&
        read_results(r, s, result.output, record, error);
    process_result_free(&result);
    free(input);
    free(threads);
    return measured;
}

static bool measure(const request *r, scene *s, json_t *record, failure *error) {
    if (program_law_obstacle(s)) {
        return program_skipped(record, program_law_obstacle(s));
    }
    const char *obstacle = obstacle_in(s);
    if (obstacle) {
        return program_skipped(record, obstacle);
    }
    const char *arguments[] = {"yade", "--version", NULL};
    process_result result;
    bool works = process_run(&(process_request){.arguments = arguments}, &result, error);
    bool missing = program_is_missing(&result);
    if (works) {
        program_note_version(record, result.output);
    }
    process_result_free(&result);
    if (missing) {
        return program_skipped(record, "Yade was not found: install the package yade");
    }
    return works && scene_settle(s, 1, show_progress, error) && run_yade(r, s, record, error);
}

int main(int argc, char **argv) {
    static const program_peer yade = {
        .info = {.name = "yade",
                 .description = "Yade's polyhedra with its volumetric law, from our settled state",
                 .peer = true},
        .measure = measure,
    };
    return program_main(&yade, argc, argv);
}
