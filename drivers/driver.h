// The program that every driver is. docs/drivers.md describes its command line and its output.
#pragma once

#include "kernels/catalogue.h"

// `own` is the variant that the driver measures, or NULL for the `simulation` driver.
int driver_main(const catalogue_entry *own, int argc, char **argv);
