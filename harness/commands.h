// The commands of dembench, each with argv[0] its own name. usage/commands.c has their help.
#pragma once

#include "support/error.h"

bool command_run(int argc, char **argv, failure *error);
bool command_slurm(int argc, char **argv, failure *error);
bool command_tune(int argc, char **argv, failure *error);
bool command_profile(int argc, char **argv, failure *error);
bool command_list(int argc, char **argv, failure *error);
bool command_doctor(int argc, char **argv, failure *error);

// `simulate` and `contacts`. Becomes the chosen build's `simulation`, so it returns only to fail.
bool command_simulation(int argc, char **argv, failure *error);
