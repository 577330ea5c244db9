// The program that every driver is. docs/drivers.md describes its command line and its output.
#pragma once

#include "kernels/catalogue.h"
#include "support/error.h"

// `own` is the variant that the driver measures, or NULL for the `simulation` driver.
int driver_main(const catalogue_entry *own, int argc, char **argv);

// For --help: a line for each option. `parameters` may be NULL.
void print_options(const parameter *parameters);

// Flushes the output, prints the failure if there is one, and gives what main returns.
int driver_exit_status(bool ok, failure *error);
