// Contacts as users see them: by the bodies' ids, and within the periodic box.
#pragma once

#include "sim/simulation.h"

// a is the lower id. The normal points to b, and the force acts on b.
typedef struct {
    int a, b;
    int pair; // its index in the pair list, which tells periodic images apart
    int part; // among the contacts of its pair
    double amount;
    vec3 point, normal, force;
} listed_contact;

// Swaps the bodies of a contact if b has the lower id.
listed_contact lower_id_first(listed_contact c);

// Of a simulation that keeps its contacts. The caller frees them.
listed_contact *simulation_list_contacts(const simulation *sim, int *count);
