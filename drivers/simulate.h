// The commands that users run on a scene.
#pragma once

#include "drivers/request.h"
#include "sim/summary.h"

#include <jansson.h>

// Takes the steps from the settled scene, prints a summary, and writes final.csv if asked.
bool command_simulate(const request *r, scene *s, const recipe *chosen, failure *error);

// Prints the contacts of the scene as it is given, ordered by their bodies.
bool command_contacts(const request *r, scene *s, const recipe *chosen, failure *error);

// The rest is what these commands share with another back end's.

// Checks the folder of --out, and settles the scene.
bool simulate_prepare(const request *r, scene *s, failure *error);

typedef bool (*advance_function)(void *stepper, long steps, failure *error);

// Takes the request's steps, shows their progress, and adds their time to *seconds.
bool simulate_steps(const request *r, advance_function advance, void *stepper, double *seconds,
                    failure *error);

// Writes final.csv if asked, and prints the summary. It releases `record`, which the JSON extends.
bool simulate_report(const request *r, const scene *s, const body_store *bodies, summary total,
                     double seconds, json_t *record, failure *error);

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
