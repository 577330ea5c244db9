// The commands that users run on a scene.
#pragma once

#include "drivers/request.h"

// Takes the steps from the settled scene, prints a summary, and writes final.csv if asked.
bool command_simulate(const request *r, scene *s, const recipe *chosen, failure *error);

// Prints the contacts of the scene as it is given, ordered by their bodies.
bool command_contacts(const request *r, scene *s, const recipe *chosen, failure *error);
