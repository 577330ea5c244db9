#include "drivers/check.h"

#include "drivers/footprint.h"
#include "drivers/measure.h"
#include "support/json.h"

static json_t *record_of_size(const request *r, const scene_size *size, const recipe *chosen) {
    json_t *record = record_of_scene(r, &(scene){.kind = size->kind}, chosen);
    json_object_update_new(record, json_pack("{s:I, s:I, s:n, s:n}", "bodies",
                                             (json_int_t)size->bodies, "grains",
                                             (json_int_t)size->grains, "scene_hash", "tile_hash"));
    return record;
}

// What a campaign must know to plan a whole run.
static void add_process(json_t *record, const process *p) {
    json_t *columns = json_pack("[s, s, s, s]", "kinetic", "potential", "elastic", "dissipated");
    for (const probe *one = p->probes; one && one < p->probes + p->probe_count; one++) {
        if (!probe_is_vector(one)) {
            json_array_append_new(columns, json_text(one->name));
        }
        for (const char *axis = "xyz"; probe_is_vector(one) && *axis; axis++) {
            json_array_append_new(columns, json_formatted("%s_%c", one->name, *axis));
        }
    }
    json_object_update_new(
        record, json_pack("{s:f, s:o}", "duration", p->duration, "probe_columns", columns));
}

// Measurements begin after the scene has settled, so the bodies that come and go until then count.
// What `remove` takes away cannot be known without simulating.
static void count_after_settling(json_t *record, const scene *s) {
    const process *p = &s->process;
    double time = s->time + ((double)s->settle + 0.5) * s->dt;
    json_int_t bodies = json_get_integer(record, "bodies", 0);
    json_int_t grains = json_get_integer(record, "grains", 0);
    for (int i = 0; i < p->fill_count; i++) {
        double span = time - p->fills[i].from;
        double due = p->fills[i].rate > 0 ? p->fills[i].rate * span : INFINITY;
        double present = span >= 0 && time < p->fills[i].until ? fmin(due, p->fills[i].count) : 0;
        json_int_t added = (json_int_t)present - p->fills[i].placed;
        bodies += added;
        grains += p->fills[i].grain.fixed ? 0 : added;
    }
    for (int i = 0; i < p->lifetime_count; i++) {
        const lifetime *one = &p->lifetimes[i];
        int change = (one->from <= time && time < one->until) - one->appeared;
        bodies += change;
        grains += one->body.fixed ? 0 : change;
    }
    json_object_update_new(record, json_pack("{s:I, s:I}", "bodies", bodies, "grains", grains));
}

bool command_check(const request *r, const catalogue_entry *own, failure *error) {
    scene_size size;
    scene *s = read_scene_that_fits(r, (scene_use){.one_tile = true}, &size, error);
    failure why;
    bool too_large =
        !s && size.bodies > 0 && !footprint_fits(&size, (scene_use){.one_tile = true}, &why);
    recipe chosen;
    if (!(s || too_large) ||
        !request_recipe(r, s ? s : &(scene){.kind = size.kind}, own, &chosen, error)) {
        scene_free(s);
        return false;
    }
    json_t *record = s ? record_of_scene(r, s, &chosen) : record_of_size(r, &size, &chosen);
    if (s) {
        add_process(record, &s->process);
        count_after_settling(record, s);
    }
    scene_free(s);
    int bodies = (int)json_get_integer(record, "bodies", 0);
    bool fits = footprint_fits(&size, (scene_use){0}, &why);
    json_object_update_new(
        record, json_pack("{s:i, s:I, s:o}", "frames", plan_frames(r, FAMILIES, bodies).count,
                          "estimated_memory_bytes",
                          (json_int_t)footprint_of(&size, (scene_use){0}).all_here,
                          "memory_refusal", json_text(fits ? NULL : why.message)));
    return record_print(record, error);
}
