// Standard input, output and error.
#pragma once

// Opens /dev/null for each one that the program was started without. Otherwise the first files that
// it opens would take their numbers, and get what it prints. Every main calls this first.
void streams_open_missing(void);
