// The command `contacts`, on any back end.
#pragma once

#include "sim/backend.h"

// Prints the contacts of the scene as it is given, ordered by their bodies.
bool print_contacts(const backend *b, const scene *s, failure *error);
