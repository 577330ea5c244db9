// Evidence on memory that needs no PMU: how much the steps touch, and how fast this machine reads
// that much.
#pragma once

#include "drivers/measure.h"

// A record's `memory_use`; docs/diagnosis.md has its keys. The subject must have one thread, and
// have been made while huge pages were banned. The ban ends here. If it fails, it has only a
// `reason`.
json_t *memory_use(subject *alone, int threads);

// Huge pages would round every working set up to megabytes.
void ban_huge_pages(void);
