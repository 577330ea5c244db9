// What the code in doubles (rounding.c) hands to that in floats (float_tracks.c).
#pragma once

#include "kernels/overlap/polyhedron/tracked/tracks.h"

// The rows of a head up to its apexes, each with 4 bytes for a lane.
enum { PROOF_ROWS = TRACK_PROOF_END / sizeof(float[WIDE_LANES]) };

// One track out of its block, in the job's units but for the apexes.
typedef struct {
    track_kind kind;
    int piercings;
    uint32_t proof[PROOF_ROWS];
    float frames[2][4]; // a's and b's
    vec3 apex_a, apex_b;
    vec3 vectors[4 * MOST_PIERCINGS + CAP_VECTORS];
    float low[MOST_PIERCINGS], high[MOST_PIERCINGS];
} single_track;

void add_float_track(track_set *set, const single_track *track);

// The poses of a block's pairs, in metres, rounded only after all that cancels.
typedef struct {
    alignas(CACHE_LINE) float offset[3][FLOAT_LANES]; // from apex to apex, as a sees it
    float apex_a[3][FLOAT_LANES];
    float centres[3][FLOAT_LANES];     // from a to b, in world axes
    float orientation[4][FLOAT_LANES]; // of a's contact axes in the world
    float turn[4][FLOAT_LANES];        // of b's, as a sees them
} rounded_poses;

// A block's pairs as its tracks have them: `swapped` if their a is the pair's b.
typedef struct {
    const int32_t *a, *b, *image;
    const exact_apexes *apexes;
    const float (*frame_a)[FLOAT_LANES], (*frame_b)[FLOAT_LANES];
    bool swapped;
} block_pairs;

void round_poses(const block_pairs *block, const force_job *job, rounded_poses *to);
