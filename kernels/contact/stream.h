// The contacts that one thread finds, as arrays that the force law reads with SIMD.
#pragma once

#include "kernels/core/linkage.h"
#include "kernels/core/memory.h"
#include "kernels/core/vec.h"

#include <stdalign.h>
#include <stdbool.h>
#include <stdint.h>

BEGIN_C_LINKAGE

typedef struct {
    double amount; // the overlap's volume, area or depth
    vec3 arm;      // from the centre of a to the point where the force acts, in world axes
    vec3 normal;   // a unit vector from a to b
    double extent; // the length of the area vector S; with a depth, the reduced radius R*
    // G, the moment of the area S about the point: turning b by a small vector w about that point
    // shrinks the volume by G . w. Only a stream that is `with_moments` needs it.
    vec3 moment;
    // Of a smooth grain on a mesh: the normal force counts this many times, and 0 stands for once.
    // A contact with a negative weight only takes back what those beside it count twice.
    int32_t weight;
    int32_t site; // of a clump: which spheres touch, as clump_sites.h says. 0 for other shapes
} contact;

typedef struct contact_stream {
    alignas(CACHE_LINE) int count;
    int capacity;
    int32_t *pair; // the index in the pair list
    double *amount, *arm[3], *normal[3], *extent;
    // If set, this takes the contacts whenever the stream is full, while they are still in the
    // cache: the force loop is then fused with the overlap loop. If not, the stream grows.
    void (*drain)(const struct contact_stream *stream, void *context);
    void *context;
    bool with_moments; // for the owner to set before the first contact
    double *moment[3]; // if so
    int32_t *weight;   // meaningful only for the contacts of `contacts_add_several`
    int32_t *site;     // likewise
} contact_stream;

// Drains or grows the stream, so that it can take MOST_LANES more contacts.
void contacts_make_room(contact_stream *stream);

// Adds all the contacts of one pair, so that they are drained together.
void contacts_add_several(contact_stream *stream, int pair, const contact *contacts, int count);

// Hands what is left to `drain`, and empties the stream.
void contacts_drain(contact_stream *stream);

void contacts_free(contact_stream *stream);

static inline void contacts_reserve_lanes(contact_stream *stream) {
    if (stream->count + MOST_LANES > stream->capacity) {
        contacts_make_room(stream);
    }
}

static inline contact contacts_get(const contact_stream *stream, int i) {
    contact c = {.amount = stream->amount[i],
                 .arm = {stream->arm[0][i], stream->arm[1][i], stream->arm[2][i]},
                 .normal = {stream->normal[0][i], stream->normal[1][i], stream->normal[2][i]},
                 .extent = stream->extent[i],
                 .weight = stream->weight[i],
                 .site = stream->site[i]};
    if (stream->with_moments) {
        c.moment = (vec3){stream->moment[0][i], stream->moment[1][i], stream->moment[2][i]};
    }
    return c;
}

static inline void contacts_set(contact_stream *stream, int i, int pair, const contact *c) {
    stream->pair[i] = pair;
    stream->amount[i] = c->amount;
    stream->extent[i] = c->extent;
    stream->arm[0][i] = c->arm.x;
    stream->arm[1][i] = c->arm.y;
    stream->arm[2][i] = c->arm.z;
    stream->normal[0][i] = c->normal.x;
    stream->normal[1][i] = c->normal.y;
    stream->normal[2][i] = c->normal.z;
    stream->weight[i] = c->weight;
    stream->site[i] = c->site;
    if (stream->with_moments) {
        stream->moment[0][i] = c->moment.x;
        stream->moment[1][i] = c->moment.y;
        stream->moment[2][i] = c->moment.z;
    }
}

static inline void contacts_add(contact_stream *stream, int pair, const contact *c) {
    contacts_reserve_lanes(stream);
    contacts_set(stream, stream->count++, pair, c);
}

END_C_LINKAGE
