#include "drivers/contacts.h"

#include "drivers/record.h"
#include "support/json.h"

#include <stdlib.h>
#include <string.h>

static int compare_contacts(const void *first, const void *second) {
    const listed_contact *p = first;
    const listed_contact *q = second;
    return p->a != q->a         ? p->a - q->a
           : p->b != q->b       ? p->b - q->b
           : p->pair != q->pair ? p->pair - q->pair
                                : p->part - q->part;
}

// Overlaps are areas only in two dimensions.
static json_t *listed_vector(vec3 v, const char *amount) {
    json_t *components = record_vector(v);
    if (strcmp(amount, "area") == 0) {
        json_array_remove(components, 2);
    }
    return components;
}

static bool print_sorted(listed_contact *all, size_t count, const char *amount, failure *error) {
    qsort(all, count, sizeof *all, compare_contacts);
    bool ok = true;
    for (const listed_contact *c = all; ok && c < all + count; c++) {
        ok = record_print(
            json_pack("{s:i, s:i, s:o, s:o, s:o, s:o}", "a", c->a, "b", c->b, amount,
                      json_finite(c->amount), "point", listed_vector(c->point, amount), "normal",
                      listed_vector(c->normal, amount), "force", listed_vector(c->force, amount)),
            error);
    }
    return ok;
}

bool print_contacts(const backend *b, const scene *s, failure *error) {
    void *run = b->create(b, s, (run_settings){.keeps_contacts = true}, error);
    int count = 0;
    listed_contact *all = run && b->start(run, error) ? b->list_contacts(run, &count, error) : NULL;
    backend_end_run(b, run, all != NULL);
    for (int i = 0; all && i < count; i++) {
        all[i].a = scene_number(s, all[i].a);
        all[i].b = scene_number(s, all[i].b);
    }
    bool ok = all && print_sorted(all, (size_t)count, contact_model_of(s->kind)->amount, error);
    free(all);
    return ok;
}
