// A study's `originals`: another scene, which it takes if the user has that scene's files.
#pragma once

#include "harness/run/campaign.h"

// Call it when the rest of the study has been read. If the data folder has all the files, the
// study's scene, and any `note` and `expect`, are replaced. Either way its note gains a sentence
// that says which scene it is. The map may be NULL.
bool originals_read(const node *map, study *s, failure *error);
