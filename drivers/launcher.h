// The program that starts MPI ranks, ours or a peer's.
#pragma once

#include "support/string_list.h"

#define USUAL_LAUNCHER "mpirun"

// The one that is named, or if that is NULL the one in DEMBENCH_MPIRUN, or else the usual one.
const char *launcher_text(const char *named);

// The words that go before a program. The text is split at blanks, and never given to a shell.
string_list launcher_words(const char *text, long ranks);

// Keeps Open MPI from binding or refusing ranks, which pin themselves. It is told through the
// environment, which other launchers ignore, and in which a user's own settings prevail.
void launcher_prepare(void);
