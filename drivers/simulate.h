// The commands that users run on a scene.
#pragma once

#include "drivers/request.h"
#include "sim/output/frames.h"
#include "sim/summary.h"

#include <jansson.h>

// Takes the steps from the settled scene or from a snapshot, prints a summary, and writes the files
// that are asked for.
bool command_simulate(const request *r, scene *s, const recipe *chosen, failure *error);

// Prints the contacts of the scene as it is given, ordered by their bodies.
bool command_contacts(const request *r, scene *s, const recipe *chosen, failure *error);

// The rest is what these commands share with another back end's.

// Checks the folder of --out, and settles the scene.
bool simulate_prepare(const request *r, scene *s, failure *error);

// A simulation that has been started, on any back end.
typedef struct {
    void *context;
    bool (*advance)(void *context, long steps, failure *error);
    // Calls frames_add with the bodies as they are. Ranks that only help get no series.
    bool (*add_frame)(void *context, frame_series *frames, long step, failure *error);
    bool (*save)(void *context, long step, failure *error); // a snapshot, if it has them
    energy_terms (*energy)(void *context);                  // NULL if the back end keeps no balance
    energy_ledger *ledger;
    bool resumed;    // the contacts are not known until a step has been taken
    long first_step; // of a resumed run
    bool only_helps; // a rank that shows and writes nothing
} running_simulation;

// Takes the request's steps, shows their progress, and pauses for its frames and snapshots. Adds
// the time of the steps alone to *seconds.
bool simulate_steps(const request *r, const running_simulation *run, double *seconds,
                    failure *error);

// Writes final.csv if asked, and prints the summary. It releases `record`, which the JSON extends.
bool simulate_report(const request *r, const scene *s, const body_store *bodies, summary total,
                     const energy_ledger *energy, double seconds, json_t *record, failure *error);

// By the bodies' numbers in the scene.
typedef struct {
    int a, b, place;
    int part; // among the contacts of its pair
    double amount;
    vec3 point, normal, force;
} listed_contact;

// Of a simulation that keeps its contacts. The caller frees them.
listed_contact *list_contacts(const simulation *sim, size_t *total);

// Sorts them first. `amount` is the contact model's.
bool print_listed_contacts(listed_contact *all, size_t count, const char *amount, failure *error);
