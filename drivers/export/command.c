#include "drivers/export/command.h"

#include "drivers/export/deck.h"
#include "drivers/export/stl.h"
#include "drivers/footprint.h"
#include "drivers/progress.h"
#include "sim/output/final_table.h"
#include "sim/settle.h"
#include "support/files.h"
#include "support/flags.h"

#include <stdlib.h>
#include <string.h>

static bool export_deck(const request *r, const scene *s, const dialect *language, failure *error) {
    long steps = 0;
    if (!request_steps(r, s, 0, &steps, error)) {
        return false;
    }
    deck d = deck_of(s, language, deck_faithful_settings(), steps);
    char *objection = deck_objection(&d);
    bool written = objection ? refuse(error, "%s: %s", r->scene.name, objection)
                             : folder_make(r->out, error) && deck_write(&d, r->out, error);
    for (int k = 0; written && k < d.notes.count; k++) {
        fprintf(stderr, "warning: in %s, %s\n", language->title, d.notes.items[k]);
    }
    if (written) {
        printf("%d spheres, %d walls, %ld steps. In %s, run: %s -in %s\n", d.sphere_count,
               d.wall_count, d.steps, r->out, language->program, language->script);
    }
    free(objection);
    deck_free(&d);
    return written;
}

static bool export_table(const request *r, const scene *s, failure *error) {
    body_store store;
    body_store_create(&store, s, 0, 1);
    char *path = formatted("%s/bodies.csv", r->out);
    bool written = folder_make(r->out, error) && body_table_write(path, s, &store, error);
    body_store_free(&store);
    for (int id = 0; written && id < s->body_count; id++) {
        const scene_body *body = &s->bodies[id];
        if (body->fixed && s->shapes[body->shape]->kind == SHAPE_MESH) {
            written = wall_write_stl(s, body, scene_number(s, id), (vec3){0}, 0, r->out, error);
        }
    }
    if (written) {
        bool has_sizes = s->kind == SHAPE_SPHERE || s->kind == SHAPE_ELLIPSOID;
        fprintf(stderr,
                "warning: a table holds the bodies at the start, without %splanes' normals, the "
                "law, pairs, gravity, the periodic box, or what happens later\n",
                has_sizes ? "" : "their shapes, ");
        printf("%d bodies in %s\n", s->body_count, path);
    }
    free(path);
    return written;
}

static bool export_scene(const request *r, const char *format, failure *error) {
    if (!format || !r->out) {
        return refuse(error, "export needs --format liggghts|lammps|csv and --out DIR");
    }
    const dialect *language = strcmp(format, lammps_dialect.name) == 0     ? &lammps_dialect
                              : strcmp(format, liggghts_dialect.name) == 0 ? &liggghts_dialect
                                                                           : NULL;
    if (!language && strcmp(format, "csv") != 0) {
        return refuse(error, "--format: '%s' is not liggghts, lammps or csv", format);
    }
    scene *s = read_scene_that_fits(r, (scene_use){.other_overlap = true}, NULL, error);
    if (!s) {
        return false;
    }
    const variant_info *law = &s->law->info;
    bool done = request_check_options(r, &law, 1, error);
    for (int k = 0; done && k < s->warning_count; k++) {
        fprintf(stderr, "warning: %s\n", s->warnings[k]);
    }
    // A shape that no deck takes is refused without the wait.
    if (done && (!language || dialect_takes(language, s->kind))) {
        done = scene_settle(s, r->threads, show_progress, error);
    }
    done = done && (language ? export_deck(r, s, language, error) : export_table(r, s, error));
    scene_free(s);
    return done;
}

// A request takes more flags than mean anything here, so they are first read only to be checked.
static bool check_flags(int count, char **arguments, failure *error) {
    const char *texts[8] = {0};
    const char *scene_name = NULL;
    string_list settings = {0};
    const flag flags[] = {{"--format", .value = &texts[0]}, {"--out", .value = &texts[1]},
                          {"--steps", .value = &texts[2]},  {"--time", .value = &texts[3]},
                          {"--shape", .value = &texts[4]},  {"--grains", .value = &texts[5]},
                          {"--law", .value = &texts[6]},    {"--threads", .value = &texts[7]},
                          {"--set", .values = &settings},   {0}};
    bool known = flags_read("export", count, arguments, flags, &scene_name, error);
    string_list_free(&settings);
    return known;
}

bool command_export(int count, char **arguments, failure *error) {
    if (!check_flags(count, arguments, error)) {
        return false;
    }
    const char *format = NULL;
    string_list rest =
        flags_extract(count, arguments, (flag[]){{"--format", .value = &format}, {0}});
    request r;
    bool done = request_parse(&r, rest.count, rest.items, error) &&
                (r.scene.name || refuse(error, "no scene is given; see dembench export --help")) &&
                export_scene(&r, format, error);
    request_free(&r);
    string_list_free(&rest);
    return done;
}
