// Chooses the skin. A thick one spares rebuilds, and a thin one spares looking at pairs that are
// apart. The choice rests on counts alone, never on a clock, so a run repeats to the bit.
#pragma once

// What a skin is chosen for. Costs are rough, and in nanoseconds.
typedef struct {
    int bodies, dimensions;
    double radius;    // the typical one
    double body_cost; // of a rebuild, for each body
    double idle_cost; // of a step, for each listed pair that is apart
    double most;      // the thickest skin allowed
} skin_costs;

// How the bodies were last seen.
typedef struct {
    double stride; // how far the fastest went in a step
    double pairs;  // listed,
    double skin;   // with this skin
} skin_evidence;

// Until a list has been made: a dense bed.
skin_evidence dense_bed(const skin_costs *costs, double stride);

// The skin with the least cost for each step.
double best_skin(const skin_costs *costs, skin_evidence seen);
