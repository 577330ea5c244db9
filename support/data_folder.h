// The folder where the user keeps input files that do not come with dembench.
#pragma once

#define DATA_FOLDER_VARIABLE "DEMBENCH_DATA"

// NULL if the variable is not set, or empty.
const char *data_folder(void);

// The path of a file in that folder, or else in a folder directly below it, as a new string. NULL
// if it is in neither.
char *data_folder_find(const char *name);
