// A back end other than the CPU is the driver step-<name>, to which `simulation` passes its
// command.
#pragma once

#include "support/error.h"

// Removes `--backend NAME` from the arguments, and returns whether it was there.
bool take_backend(const char *name, int *argc, char **argv);

// Replaces this process by the back end's driver in the same build. Returns only if that fails.
bool hand_over_to_backend(const char *name, char **argv, failure *error);
