#include "sim/scene/builder.h"

#include "kernels/core/memory.h"
#include "support/files.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int place;
    const char *kind;
    size_t size;
    unsigned char bytes[];
} known_entry;

static int compare_entries(const void *first, const void *second) {
    const known_entry *a = first;
    const known_entry *b = second;
    if (a->size != b->size) {
        return a->size < b->size ? -1 : 1;
    }
    int order = memcmp(a->bytes, b->bytes, a->size);
    return order ? order : strcmp(a->kind, b->kind);
}

int *builder_known(builder *d, const char *kind, const void *bytes, size_t size) {
    known_entry *wanted = allocated(malloc(sizeof *wanted + size));
    *wanted = (known_entry){.place = -1, .kind = kind, .size = size};
    memcpy(wanted->bytes, bytes, size);
    known_entry *found = *(known_entry **)allocated(tsearch(wanted, &d->known, compare_entries));
    if (found != wanted) {
        free(wanted);
    }
    return &found->place;
}

int builder_add_shape(builder *d, shape *s) {
    scene *target = d->scene;
    if (target->shape_count == d->shape_capacity) {
        target->shapes =
            enlarge(target->shapes, &d->shape_capacity, target->shape_count + 1, sizeof(shape *));
    }
    target->shapes[target->shape_count] = s;
    return target->shape_count++;
}

int builder_add_material(builder *d, material m) {
    scene *s = d->scene;
    int *place = builder_known(d, "material", &m, sizeof m);
    if (*place < 0) {
        RESERVE(s->materials, d->material_capacity, s->material_count + 1);
        s->materials[s->material_count] = m;
        *place = s->material_count++;
    }
    return *place;
}

scene_body *builder_add_body(builder *d, scene_body given, const node *origin) {
    scene *s = d->scene;
    RESERVE(s->bodies, d->body_capacity, s->body_count + 1);
    if (s->body_count == d->origin_capacity) {
        d->origins = enlarge(d->origins, &d->origin_capacity, s->body_count + 1, sizeof(node *));
    }
    d->origins[s->body_count] = origin;
    scene_body *body = &s->bodies[s->body_count++];
    const shape *form = s->shapes[given.shape];
    *body = given;
    body->position = vec3_add(given.position, quat_rotate(given.orientation, form->centroid));
    body->orientation = quat_normalised(quat_multiply(given.orientation, form->axes));
    body->pivot = body->position;
    return body;
}

void builder_release(builder *d) {
    tdestroy(d->known, free);
    free(d->origins);
}
