#pragma once

#include "harness/report/data/results.h"

#include <stdio.h>

// The list of a study's profiles, if it has any, for a page in `folder`.
void write_profile_links(FILE *out, const study *of, const char *folder);
