// What is remembered of a pair. It holds copies of the few corners that matter, in their own
// bodies' frames, so that a step reads no shape and costs the same for any number of corners.
#pragma once

#include "kernels/overlap/polygon/pair.h"

// An edge with all of the other body outside it, and that body's nearest corner.
typedef struct {
    vec2 normal;
    double offset;
    double of_b;      // 1 if the edge is b's, else 0
    vec2 back, ahead; // from the corner to its neighbours, which bound its Voronoi region
    vec2 corner, unused;
} gap_features;

// The part of one outline that lies inside the other body.
typedef struct {
    vec2 before, first; // the ends of the edge on which it enters
    vec2 last, after;   // and of that on which it leaves
    double corners;     // how many lie inside; with none, both edges are the same
    // Of the polygon of those corners alone.
    double twice_area;
    vec2 centroid;
    vec2 apex; // with over two corners, where the lines of both edges meet
    vec2 rear; // a point halfway round the rest of the outline
} cap_features;

typedef enum { PAIR_NEW, PAIR_APART, PAIR_CROSSING, PAIR_UNCLEAR } pair_status;

// An edge of one side, and the corner of the other that lies lowest beneath it.
typedef struct {
    int32_t side, edge, corner;
} closest_features;

typedef struct {
    alignas(32) pair_status status;
    closest_features closest;
    union {
        alignas(32) gap_features gap;
        cap_features caps[2]; // of a and b
    };
} feature_record;

// Places in the pair list, with room to fill the last vector.
enum { FEATURE_BLOCK = 128 };
typedef struct {
    int count;
    int32_t places[FEATURE_BLOCK + MOST_LANES];
} place_list;

// walk.c: finds the features again, starting from the last ones. Returns the number of moves.
int features_renew(feature_record *record, const polygon_pair *pair);

// evaluate.c: both add to `failed` the pairs whose features no longer hold.
void features_check_gaps(const overlap_job *job, const feature_record *records, place_list *list,
                         place_list *failed);
void features_add_contacts(const overlap_job *job, const feature_record *records, place_list *list,
                           place_list *failed);
