#include "kernels/contact/stream.h"

#include <stdlib.h>
#include <string.h>

enum {
    COLUMNS = 8,
    MOMENT_COLUMNS = 3,
    // 8 kB, a quarter of the first-level cache. Not a power of two, or the columns would compete
    // for the same cache sets.
    FIRST_CAPACITY = 120,
};

void contacts_drain(contact_stream *stream) {
    if (stream->count > 0) {
        stream->drain(stream, stream->context);
    }
    stream->count = 0;
}

static void grow(contact_stream *stream) {
    size_t capacity = stream->capacity > 0 ? 2 * (size_t)stream->capacity + 8 : FIRST_CAPACITY;
    size_t count = (size_t)stream->count;
    double *old = stream->amount;
    size_t used = COLUMNS + (stream->with_moments ? MOMENT_COLUMNS : 0);
    double *block = allocate(used * capacity, sizeof(double));
    double **columns[] = {&stream->amount,    &stream->extent,    &stream->arm[0],
                          &stream->arm[1],    &stream->arm[2],    &stream->normal[0],
                          &stream->normal[1], &stream->normal[2], &stream->moment[0],
                          &stream->moment[1], &stream->moment[2]};
    for (size_t k = 0; k < used; k++) {
        if (count > 0) {
            memcpy(block + k * capacity, *columns[k], count * sizeof(double));
        }
        *columns[k] = block + k * capacity;
    }
    free(old);
    int room = stream->capacity;
    stream->weight = enlarge(stream->weight, &room, (int)capacity, sizeof(int32_t));
    room = stream->capacity;
    stream->site = enlarge(stream->site, &room, (int)capacity, sizeof(int32_t));
    stream->pair = enlarge(stream->pair, &stream->capacity, (int)capacity, sizeof(int32_t));
    stream->capacity = (int)capacity;
}

void contacts_make_room(contact_stream *stream) {
    if (stream->drain && stream->capacity > 0) {
        contacts_drain(stream);
    } else {
        grow(stream);
    }
}

void contacts_add_several(contact_stream *stream, int pair, const contact *contacts, int count) {
    if (stream->drain && stream->count + count + MOST_LANES > stream->capacity) {
        contacts_drain(stream);
    }
    while (stream->count + count + MOST_LANES > stream->capacity) {
        grow(stream);
    }
    for (int i = 0; i < count; i++) {
        contacts_set(stream, stream->count++, pair, &contacts[i]);
    }
}

void contacts_free(contact_stream *stream) {
    free(stream->amount);
    free(stream->pair);
    free(stream->weight);
    free(stream->site);
    *stream = (contact_stream){0};
}
