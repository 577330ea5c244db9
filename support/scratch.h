#pragma once

#include "support/error.h"

// A private folder for a tool's files, and its removal with them. Removing frees the path.
char *scratch_make(failure *why);
void scratch_remove(char *folder);
