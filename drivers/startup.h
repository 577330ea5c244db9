// The file that has a driver's main includes this, and no other file does.
//
// Where OMP_PLACES or its like is set, GCC's OpenMP runtime confines the first thread to one place
// as it is loaded, and whatever that thread starts inherits this. The CPUs that the process was
// given must thus be noted before any library is initialised, which only an executable can do.
#pragma once

void note_starting_cpus(void);

__attribute__((section(".preinit_array"),
               used)) static void (*const before_any_library)(void) = note_starting_cpus;
