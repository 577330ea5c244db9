#pragma once

// On standard error: a line that is rewritten on a terminal, and else a new line now and then. A
// task that ends within a second says nothing.
void show_progress(const char *task, long done, long steps);
